"""The figures of a flight, gathered step by step so that a campaign need keep no trajectory."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..guidance.targets import cone_directions
from ..model.attitude import rotation_between
from ..model.vectors import Array, dot, norm
from ..scenario import Scenario
from .trajectory import Trajectory, slices

_FINAL_SHARE = 0.1
_SCORED = (
    *("attitude", "target", "torque", "wheel_speeds", "iterations"),
    *("status", "governor_status", "failed_wheels"),
)
_REQUIREMENTS = {  # the field of Metrics that each one limits, and its unit
    "settling_time": ("settling_time", "s"),
    "pointing_error": ("final_error", "rad"),
    "wheel_speed": ("peak_wheel_speed", "rad/s"),
}


@dataclass(frozen=True)
class Metrics:
    settling_time: float  # s, from when the error stays in the band; infinite if it never does
    overshoot: float  # past the last step of the target, as a share of that step
    final_error: float  # rad, the largest in the last tenth of the flight
    peak_torque: float  # N m
    peak_wheel_speed: float  # rad/s
    mean_iterations: float
    peak_iterations: int
    status: int  # every controller flag that was raised
    governor_status: int
    failed_wheels: int
    cone_margins: tuple[float, ...] = ()  # rad, the least to each cone once it had been left


@dataclass(frozen=True)
class Check:
    """One of a scenario's requirements, against what was flown."""

    name: str
    limit: float
    value: float
    unit: str

    @property
    def passed(self) -> bool:
        return self.value <= self.limit

    @property
    def title(self) -> str:
        return self.name if isinstance(self, ConeCheck) else self.name.replace("_", " ")

    def __str__(self) -> str:
        flown = f"{self.value:.4g} {self.unit}" if np.isfinite(self.value) else "never"
        outcome = "met" if self.passed else "FAILED"
        return f"{outcome}: requirements.{self.name} is {self.limit:g} {self.unit}; flew {flown}"


class ConeCheck(Check):
    """Its value is how far into the cone the instrument went."""

    def __str__(self) -> str:
        degrees = abs(np.degrees(self.value))
        if np.isinf(degrees):
            return f"not judged: {self.name}, as the flight ends before requirements.cones_from"
        if self.passed:
            return f"met: {self.name} was kept with {degrees:.2f} deg to spare"
        return f"FAILED: {self.name} was broken by {degrees:.2f} deg"


class Scorer:
    """Takes a flight in slices. Arrays are (components, steps, runs), or (steps, runs)."""

    def __init__(self, scenario: Scenario, end_time: float, runs: int) -> None:
        self._band = scenario["requirements.settling_band"]
        self._final_from = end_time * (1.0 - _FINAL_SHARE)
        self._settled_at = np.full(runs, np.inf)
        self._step = np.zeros((3, runs))  # the error just after the target last moved
        self._target = np.full((4, 1, runs), np.nan)
        self._peaks = {
            name: np.zeros(runs) for name in ("beyond", "error", "torque", "speed", "iterations")
        }
        self._flags = np.zeros((3, runs), dtype=int)
        self._iterations = np.zeros(runs)
        self._count = 0
        self._scenario, cones = scenario, len(scenario.cones)
        self._has_left = np.zeros((cones, 1, runs), dtype=bool)
        self._least_margin, self._last_margin = np.full((2, cones, runs), np.inf)

    def add(self, time: Array, columns: Mapping[str, Array]) -> None:
        packed = (np.ascontiguousarray(columns[name]) for name in _SCORED)
        attitude, target, torque, speeds, iterations, *flags = packed
        self._add_motion(time, attitude, target)
        self._add_effort(torque, speeds, iterations)
        self._flags |= np.bitwise_or.reduce(flags, axis=1)

    def _add_motion(self, time: Array, attitude: Array, target: Array) -> None:
        error = rotation_between(target, attitude)
        angle = norm(error)
        steps, runs = np.arange(len(time))[:, None], np.arange(angle.shape[1])

        last_outside = np.where(angle <= self._band, -1, steps).max(axis=0)
        entry = np.append(time, np.inf)[last_outside + 1]
        self._settled_at = np.where(last_outside < 0, np.minimum(self._settled_at, entry), entry)
        self._raise("error", angle * (time >= self._final_from)[:, None])

        moved = np.any(target != np.concatenate([self._target, target[:, :-1]], axis=1), axis=0)
        last_move = np.where(moved, steps, -1).max(axis=0)
        self._step = np.where(last_move < 0, self._step, error[:, last_move, runs])
        self._peaks["beyond"] *= last_move < 0
        self._raise("beyond", -dot(error, self._step[:, None]) * (steps >= last_move))
        self._target = target[:, -1:]
        if len(self._has_left):
            self._add_margins(time, attitude)

    def _add_margins(self, time: Array, attitude: Array) -> None:
        """A start inside a cone is no entry, so long as it is left."""
        margins = self._scenario.cones.margins(attitude, cone_directions(self._scenario, time))
        counts = (time >= self._scenario["requirements.cones_from"])[:, None]
        has_left = np.logical_or.accumulate(counts & (margins >= 0.0), axis=1) | self._has_left
        least = np.where(has_left, margins, np.inf).min(axis=1)
        self._least_margin = np.minimum(self._least_margin, least)
        self._has_left = has_left[:, -1:]
        self._last_margin = np.where(counts[-1], margins[:, -1], np.inf)

    def _add_effort(self, torque: Array, wheel_speeds: Array, iterations: Array) -> None:
        self._raise("torque", np.abs(torque).max(axis=0))
        self._raise("speed", np.abs(wheel_speeds).max(axis=0))
        self._raise("iterations", iterations)
        self._iterations += iterations.sum(axis=0)
        self._count += len(iterations)

    def metrics(self, run: int) -> Metrics:
        peaks = {name: float(values[run]) for name, values in self._peaks.items()}
        step = float(norm(self._step[:, run]))
        status, governor_status, failed_wheels = self._flags[:, run].tolist()
        return Metrics(
            float(self._settled_at[run]),
            peaks["beyond"] / step**2 + 0.0 if step > self._band else 0.0,
            peaks["error"],
            peaks["torque"],
            peaks["speed"],
            float(self._iterations[run] / self._count),
            int(peaks["iterations"]),
            status,
            governor_status,
            failed_wheels,
            tuple(np.minimum(self._least_margin, self._last_margin)[:, run].tolist()),
        )

    def _raise(self, name: str, values: Array) -> None:
        self._peaks[name] = np.maximum(self._peaks[name], values.max(axis=0))


def measure(scenario: Scenario, flight: Trajectory) -> Metrics:
    """Settling time, overshoot, peaks and solver work of a trajectory."""

    scorer = Scorer(scenario, flight.time[-1], runs=1)
    for rows in slices(len(flight.time)):
        columns = {name: getattr(flight, name)[rows].T[..., None] for name in _SCORED}
        scorer.add(flight.time[rows], columns)
    return scorer.metrics(0)


def stated_requirements(scenario: Scenario) -> dict[str, float]:
    """The limit of each requirement that the scenario has."""
    limits = {name: scenario[f"requirements.{name}"] for name in _REQUIREMENTS}
    return {name: limit for name, limit in limits.items() if limit is not None}


def check_requirements(scenario: Scenario, metrics: Metrics) -> list[Check]:
    checks = []
    for name, limit in stated_requirements(scenario).items():
        figure, unit = _REQUIREMENTS[name]
        checks.append(Check(name, limit, getattr(metrics, figure), unit))
    cones = zip(scenario.cones.names, metrics.cone_margins, strict=False)
    return checks + [ConeCheck(name, 0.0, -margin, "rad") for name, margin in cones]
