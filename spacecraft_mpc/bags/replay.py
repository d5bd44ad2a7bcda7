"""Running the controller again on a bag's inputs, and comparing the torques."""

from collections import defaultdict, deque
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import InputError
from ..flight.controller import Controller
from ..flight.governor import Governor
from ..messages.reports import ControllerReport
from ..model.signals import NANOSECONDS, Reference, State
from ..model.vectors import Array
from .flight import BagFlight


@dataclass(frozen=True)
class Divergence:
    step: int
    time: float  # s since the first measurement
    wheel: int  # counted from 1
    recorded: float
    replayed: float


@dataclass
class Comparison:
    steps: int = 0
    differing: int = 0
    skipped: int = 0  # the bag lacks their inputs, or the steps before them
    largest: float = 0.0  # N m
    first: Divergence | None = None


def replay(flight: BagFlight, controller: Controller, overrides: Mapping[str, Any]) -> Comparison:
    """The recorded reference is used, unless there is none or an override would change it."""
    scenario, result = flight.scenario, Comparison()
    replans = any(key.startswith(("governor.", "reference.")) for key in overrides)
    guide = _Guide(flight) if replans or not flight.references else None
    changes: dict[str, Any] = {}
    sequence, failed_wheels = None, 0
    for stamp, recorded, report in _steps(flight):
        attitude = flight.attitudes.exactly(stamp)
        speeds = flight.wheel_speeds.exactly(report.wheel_speeds_stamp)
        preview = flight.references.exactly(report.reference_stamp)
        if report.changes != changes:
            changes = report.changes
            controller.reconfigure(scenario.replace({**changes, **overrides}))
        follows, sequence = sequence == report.sequence - 1, report.sequence
        if (
            attitude is None
            or speeds is None
            or not (guide or preview)
            or not (follows or report.resumed)
        ):
            result.skipped += 1
            controller.resume(report.failed_wheels, recorded)
            continue

        if report.resumed:
            controller.resume(report.failed_before)
        state = State(attitude[0], attitude[1], speeds)
        if guide:
            reference = guide.step(stamp, state, failed_wheels)
        else:
            age = stamp - report.reference_stamp
            reference = preview.sample(age, scenario.period, scenario["controller.horizon"])
        command = controller.step(state, reference)
        failed_wheels = int(command.failed_wheels[0])
        _compare(
            result, (stamp - flight.attitudes.stamps[0]) / NANOSECONDS, recorded, command.torque
        )
    if not result.steps:
        raise InputError(
            f"{flight.recording.path}: no torque can be matched to its inputs; "
            "each must be stamped with the attitude that it answers"
        )
    return result


def _compare(result: Comparison, time: float, recorded: Array, replayed: Array) -> None:
    difference = np.abs(replayed - recorded)[:, 0]
    if difference.any():
        wheel = int(difference.argmax())
        values = float(recorded[wheel, 0]), float(replayed[wheel, 0])
        result.first = result.first or Divergence(result.steps, time, wheel + 1, *values)
        result.differing += 1
        result.largest = max(result.largest, float(difference[wheel]))
    result.steps += 1


def _steps(flight: BagFlight) -> Iterator[tuple[int, Array, ControllerReport]]:
    """Each torque that answers a measurement, with the report that names its inputs."""
    if not flight.reports:
        yield from _inferred_steps(flight)
        return
    torques: dict[int, deque[Array]] = defaultdict(deque)
    for stamp, torque in flight.torques:
        torques[stamp].append(torque)
    seen = set()
    for stamp, report in flight.reports:
        if torques[stamp] and (stamp, report.sequence) not in seen:  # lockstep repeats itself
            seen.add((stamp, report.sequence))
            torque = torques[stamp].popleft()
            if report.controlling:
                yield stamp, torque, report


def _inferred_steps(flight: BagFlight) -> Iterator[tuple[int, Array, ControllerReport]]:
    """Without reports, a step is taken to have used the latest inputs at its stamp."""
    first_answers: dict[int, Array] = {}
    for stamp, torque in flight.torques:
        if flight.attitudes.exactly(stamp) is not None:
            first_answers.setdefault(stamp, torque)
    for sequence, (stamp, torque) in enumerate(first_answers.items()):
        speeds, reference = (
            series.stamps[index] if (index := series.index_at(stamp)) >= 0 else -1
            for series in (flight.wheel_speeds, flight.references)
        )
        yield (
            stamp,
            torque,
            ControllerReport(
                sequence=sequence,
                controlling=True,
                resumed=sequence == 0,
                wheel_speeds_stamp=speeds,
                reference_stamp=reference,
            ),
        )


class _Guide:
    """The governor, run again on the recorded measurements and targets."""

    def __init__(self, flight: BagFlight) -> None:
        flight.recording.notes.append("The reference was made anew, by the governor.")
        self._flight, self._governor = flight, Governor([flight.scenario])
        self._target_index = -1

    def step(self, stamp: int, state: State, failed_wheels: int) -> Reference:
        targets = self._flight.targets
        if (index := targets.index_at(stamp)) != self._target_index:
            self._target_index = index
            self._governor.command(targets.values[index])
        time = (stamp - self._flight.attitudes.stamps[0]) / NANOSECONDS
        return self._governor.step(time, state, np.array([failed_wheels]))
