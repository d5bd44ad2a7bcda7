"""Fitting a spacecraft to a recorded flight. docs/identification.md gives the method."""
