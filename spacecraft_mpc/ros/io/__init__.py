"""A node's topics, parameters and state file."""
