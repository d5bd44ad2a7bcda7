"""From files, as people write them, to values."""
