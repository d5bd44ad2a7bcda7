"""Where a scenario asks the spacecraft to point: a step, waypoints, sinusoids or pointing modes."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..design.guidance.planner import twist_rate
from ..model import attitude
from ..model.signals import Target, map_target
from ..model.vectors import Array, cross, dot, norm, stack_runs
from ..scenario import Scenario
from ..space import sky_of

_SAME_TIME = 1e-9  # s


class Targets:
    """Each run has its own first target. The runs share all the rest."""

    def __init__(self, scenarios: Sequence[Scenario]) -> None:
        self._shared = shared = scenarios[0]
        self._first = stack_runs(scenario.attitudes("reference") for scenario in scenarios)
        self._times = np.array(shared["reference.waypoints.times"] or ())
        self._waypoints = shared.attitudes("reference.waypoints")
        self._amplitude, period, self._phase = (
            shared.array(f"reference.sinusoid.{name}")[:, None, None]
            for name in ("amplitude", "period", "phase")
        )
        self._frequency = 2.0 * np.pi / period
        self._starts = np.array([mode.start for mode in shared.modes])
        self._pointings = []
        if shared.modes:
            from .pointing import Pointing

            sky, rate = sky_of(shared), twist_rate(shared)
            self._pointings = [Pointing(sky, mode, rate) for mode in shared.modes]

    def at(self, time: float, live: Target | None = None) -> Target:
        """A live target takes the scenario's place, under the same cones."""
        times, runs = np.array([time]), np.zeros(self._first.shape[2])
        if live:
            target = self._with_cones(map_target(live, lambda part: part[:, None]), times)
        else:
            target = self.over(times)
        return map_target(target, lambda part: part[:, 0] + runs)

    def over(self, times: Array) -> Target:
        """(components, times, runs), where an axis along which nothing differs may be 1 long."""
        base, passed = self._first, np.searchsorted(self._times, times + _SAME_TIME)
        if passed[0] == passed[-1]:
            passed = passed[:1]
        if passed[-1]:
            base = np.where(passed[:, None] == 0, base, self._waypoints[:, passed - 1, None])
        still = np.zeros((3, 1, 1))
        target = self._swung(base, times) if self._amplitude.any() else Target(base, still, still)
        return self._with_cones(self._pointed(target, times), times)

    def _with_cones(self, target: Target, times: Array) -> Target:
        """With the directions of the cones, if any of them moves."""
        if not self._shared.has_moving_cones:
            return target
        directions, spins = (
            vectors(self._shared, times).swapaxes(0, 1).reshape(-1, len(times), 1)
            for vectors in (cone_directions, _cone_spins)
        )
        return replace(target, cone_directions=directions, cone_spins=spins)

    def _swung(self, base: Array, times: Array) -> Target:
        angle = self._frequency * times[:, None] + self._phase + np.zeros(base.shape[2])
        swing = self._amplitude * np.sin(angle)
        rpy = attitude.to_rpy(base) + swing
        rpy_rate = self._amplitude * self._frequency * np.cos(angle)
        return Target(
            attitude.from_rpy(rpy),
            attitude.body_rate(rpy, rpy_rate),
            attitude.body_acceleration(rpy, rpy_rate, -(self._frequency**2) * swing),
        )

    def _pointed(self, before: Target, times: Array) -> Target:
        begun = np.searchsorted(self._starts, times + _SAME_TIME)
        if not begun[-1]:
            return before
        shape = (len(times), 1 if begun[0] else self._first.shape[2])
        target = map_target(before, lambda part: part[..., : shape[1]] + np.zeros(shape))
        for number in np.unique(begun[begun > 0]):
            own = self._pointings[number - 1].over(times[begun == number])
            for name in ("attitude", "rate", "acceleration"):
                getattr(target, name)[:, begun == number] = getattr(own, name)[..., None]
        return target


def cone_directions(scenario: Scenario, times: Array) -> Array:
    """(3, cones, times), where the last axis is 1 long if no cone moves."""
    directions = scenario.cones.direction[..., None]
    if scenario.has_moving_cones:
        directions = np.repeat(directions, len(times), axis=2)
        for index, source in enumerate(scenario.cones.sources):
            if source != "fixed":
                towards = sky_of(scenario).towards(source, times)
                directions[:, index] = towards / norm(towards)
    return directions


def _cone_spins(scenario: Scenario, times: Array) -> Array:
    spins = np.zeros((3, len(scenario.cones), len(times)))
    for index, source in enumerate(scenario.cones.sources):
        if source in ("nadir", "velocity"):
            towards, change = (sky_of(scenario).towards(source, times, order) for order in (0, 1))
            spins[:, index] = cross(towards, change) / dot(towards, towards)
    return spins
