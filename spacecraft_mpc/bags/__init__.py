"""Writing, reading and replaying bags."""
