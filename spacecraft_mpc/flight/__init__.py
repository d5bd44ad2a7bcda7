"""The objects that step the flight core."""
