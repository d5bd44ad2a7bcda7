"""The simulated spacecraft: dynamics, wheels, sensors and faults."""

from .plant import Plant

__all__ = ["Plant"]
