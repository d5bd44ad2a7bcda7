"""When a node steps, and the work that is kept out of its steps."""
