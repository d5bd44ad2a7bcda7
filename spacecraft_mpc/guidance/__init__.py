"""Where to point: targets, with their rates."""
