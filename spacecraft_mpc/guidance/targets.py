"""Where a scenario asks the spacecraft to point: a step, waypoints and sinusoids."""

from collections.abc import Sequence

import numpy as np

from ..model import attitude
from ..model.signals import Target
from ..model.vectors import Array, stack_runs
from ..scenario import Scenario


class Targets:
    """Each run has its own first target. The runs share waypoints and sinusoids."""

    def __init__(self, scenarios: Sequence[Scenario]) -> None:
        shared = scenarios[0]
        self._first = stack_runs(scenario.attitudes("reference")[:, 0] for scenario in scenarios)
        self._still = np.zeros_like(self._first[:3])
        self._times = np.array(shared["reference.waypoints.times"] or ())
        self._waypoints = shared.attitudes("reference.waypoints")
        self._amplitude = shared.array("reference.sinusoid.amplitude")[:, None]
        self._frequency = 2.0 * np.pi / shared.array("reference.sinusoid.period")[:, None]
        self._phase = shared.array("reference.sinusoid.phase")[:, None]

    def at(self, time: float) -> Target:
        passed = int(np.searchsorted(self._times, time + 1e-9))
        base = self._first
        if passed:
            base = np.broadcast_to(self._waypoints[:, passed - 1 : passed], base.shape)
        return self._swung(base, time)

    def first(self, time: float) -> Target:
        """As if there were no waypoints."""
        return self._swung(self._first, time)

    def _swung(self, base: Array, time: float) -> Target:
        if not self._amplitude.any():
            return Target(base, self._still, self._still)
        angle = self._frequency * time + self._phase + self._still
        swing = self._amplitude * np.sin(angle)
        rpy = attitude.to_rpy(base) + swing
        rpy_rate = self._amplitude * self._frequency * np.cos(angle)
        return Target(
            attitude.from_rpy(rpy),
            attitude.body_rate(rpy, rpy_rate),
            attitude.body_acceleration(rpy, rpy_rate, -(self._frequency**2) * swing),
        )


def cone_directions(scenario: Scenario, times: Array) -> Array:
    """(3, cones, times), where the last axis is 1 long if no cone moves."""
    return scenario.cones.direction[..., None]
