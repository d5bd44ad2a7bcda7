"""Describing, starting and watching the stack's processes. It imports no ROS."""
