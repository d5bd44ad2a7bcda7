"""Where the spacecraft should point: a step, waypoints, sinusoids, or a live command."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..model import attitude
from ..model.vectors import Array, stack_runs
from ..scenario import Scenario
from .zone import Zone


@dataclass(frozen=True)
class Target:
    attitude: Array  # (4, runs)
    rate: Array  # (3, runs), rad/s, in its own frame

    def select(self, runs: Array | slice) -> "Target":
        return Target(self.attitude[:, runs], self.rate[:, runs])


class Targets:
    """Each run has its own first target. The runs share waypoints and sinusoids."""

    def __init__(self, scenarios: Sequence[Scenario]) -> None:
        shared = scenarios[0]
        self._first = stack_runs(scenario.attitudes("reference")[:, 0] for scenario in scenarios)
        self._times = np.array(shared["reference.waypoints.times"] or ())
        self._waypoints = shared.attitudes("reference.waypoints")
        self._amplitude = shared.array("reference.sinusoid.amplitude")[:, None]
        self._frequency = 2.0 * np.pi / shared.array("reference.sinusoid.period")[:, None]
        self._phase = shared.array("reference.sinusoid.phase")[:, None]

    def command(self, quaternion: Array) -> None:
        """Hold this attitude, (4, 1), in place of all that the scenario asks."""
        self._first = attitude.normalise(quaternion) * np.ones_like(self._first)
        self._times, self._amplitude = self._times[:0], 0.0 * self._amplitude

    def at(self, time: float, zone: Zone | None = None) -> Target:
        """The target at a time; with a zone, the nearest one inside it."""
        passed = int(np.searchsorted(self._times, time + 1e-9))
        base = self._first
        if passed:
            base = np.broadcast_to(self._waypoints[:, passed - 1 : passed], base.shape)
        if zone is None and not self._amplitude.any():
            return Target(base, np.zeros_like(base[:3]))
        angle = self._frequency * time + self._phase
        wanted = attitude.to_rpy(base) + self._amplitude * np.sin(angle)
        rpy = zone.nearest(wanted) if zone else wanted
        rpy_rate = self._amplitude * self._frequency * np.cos(angle) * (rpy == wanted)
        return Target(attitude.from_rpy(rpy), attitude.body_rate(rpy, rpy_rate))
