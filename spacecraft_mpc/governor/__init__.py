"""Turns a target into a reference that the spacecraft can follow, and holds the integrator."""

from .governor import Governor
from .status import GovernorStatus

__all__ = ["Governor", "GovernorStatus"]
