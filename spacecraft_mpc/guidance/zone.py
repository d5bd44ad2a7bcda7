"""The attitude inclusion zone: a box on roll, pitch and yaw."""

import numpy as np

from ..model import attitude
from ..model.vectors import Array, clip
from ..scenario import Scenario

_WHOLE_RANGE = np.array([np.pi, np.pi / 2, np.pi])[:, None] - 1e-2


class Zone:
    """A wall at the very end of an angle's range is no wall."""

    def __init__(self, lower: Array, upper: Array, margin_share: float) -> None:
        lower, upper = lower[:, None], upper[:, None]
        self._unbounded = (lower <= -_WHOLE_RANGE) & (upper >= _WHOLE_RANGE)
        self._lower = np.where(self._unbounded, -np.inf, lower)
        self._upper = np.where(self._unbounded, np.inf, upper)
        self._margin = margin_share * (upper - lower)
        self.least_margin = float(np.where(self._unbounded, np.inf, self._margin).min())

    def nearest(self, rpy: Array, margins: float = 1.0) -> Array:
        """The nearest angles that keep this many margins from the walls."""
        return clip(rpy, self._lower + margins * self._margin, self._upper - margins * self._margin)

    def excess(self, quaternion: Array, margins: float = 0.0) -> Array:
        """How far outside each angle is."""
        rpy = attitude.to_rpy(quaternion)
        return np.abs(rpy - self.nearest(rpy, margins))

    def route(self, start: Array, end: Array) -> Array:
        """As `rotation_between`, but along a straight line of angles, which stays in the box."""
        rpy = attitude.to_rpy(start)
        change = attitude.to_rpy(end) - rpy
        return attitude.body_rate(rpy, np.where(self._unbounded, attitude.wrap(change), change))


def zone_of(scenario: Scenario) -> Zone | None:
    return Zone(*scenario.zone, scenario["governor.zone_margin"]) if scenario.zone else None
