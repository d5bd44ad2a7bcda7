"""Nodes, messages, and the description and supervision of the stack."""
