"""Fitting a spacecraft to a recorded flight. docs/drives.md gives the method."""
