"""The topics, and what their messages mean. Shared by the nodes and by bags; needs no ROS."""
