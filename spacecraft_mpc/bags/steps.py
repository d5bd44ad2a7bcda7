"""A bag's control steps: each torque, with the inputs that it answered."""

from collections import defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..flight.computer import AnyComputer
from ..messages.reports import ControllerReport
from ..model.signals import State
from ..model.vectors import Array
from .flight import BagFlight


@dataclass(frozen=True)
class Step:
    stamp: int
    torque: Array
    report: ControllerReport
    measured: State | None  # None if the bag lacks a sample
    dipoles: Array | None


def recorded_steps(flight: BagFlight) -> list[Step]:
    steps = []
    for stamp, torque, report in _reported(flight) if flight.reports else _inferred(flight):
        attitude = flight.attitudes.exactly(stamp)
        speeds = flight.wheel_speeds.exactly(report.wheel_speeds_stamp)
        is_whole = attitude is not None and speeds is not None
        field = flight.fields.exactly(report.field_stamp)
        is_whole &= field is not None or report.field_stamp < 0
        measured = State(attitude[0], attitude[1], speeds, field) if is_whole else None
        steps.append(Step(stamp, torque, report, measured, flight.dipoles.exactly(stamp)))
    return steps


def with_raw_sensors(
    flight: BagFlight, steps: list[Step], estimator: AnyComputer
) -> tuple[list[Step], bool]:
    """The steps with gyro and star tracker in place of their estimates, and whether the estimator
    makes just the recorded ones of them."""
    raw, is_same = [], True
    for step in steps:
        gyro, sample = flight.gyro.latest(step.stamp), flight.samples.latest(step.stamp)
        if not step.measured or gyro is None or sample is None:
            is_same = False
            continue
        attitude, rate = estimator.estimate(sample, gyro)
        is_same &= np.array_equal(attitude, step.measured.attitude)
        is_same &= np.array_equal(rate, step.measured.rate)
        raw.append(replace(step, measured=replace(step.measured, attitude=sample, rate=gyro)))
    return raw, is_same


def is_one_loop(flight: BagFlight, steps: list[Step]) -> bool:
    """Whether governor and controller stepped in turn from the start, as they do in firmware."""
    description = flight.recording.description
    for index, step in enumerate(steps):
        report, guidance = step.report, flight.guidance.exactly(step.stamp)
        if not (
            step.measured
            and guidance
            and guidance.step == index
            and report.wheel_speeds_stamp == report.reference_stamp == step.stamp
            and (report.resumed, report.sequence) == (index == 0, index + 1)
            and not report.changes
            and (not description or report.core in ("", description.core))
        ):
            return False
    return flight.scenario["simulation.clock"] == "lockstep"


def _reported(flight: BagFlight) -> Iterator[tuple[int, Array, ControllerReport]]:
    """Each torque that answers a measurement, with the report that names its inputs."""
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


def _inferred(flight: BagFlight) -> Iterator[tuple[int, Array, ControllerReport]]:
    """Without reports, a step is taken to have used the latest inputs at its stamp."""
    first_answers: dict[int, Array] = {}
    attitudes, torques = flight.attitudes, flight.require(flight.torques)
    echoes_stamps = 2 * len(set(torques.stamps) & set(attitudes.stamps)) > len(torques)
    for stamp, torque in torques:
        index = attitudes.index_at(stamp)
        if index >= 0 and (attitudes.stamps[index] == stamp or not echoes_stamps):
            first_answers.setdefault(attitudes.stamps[index], torque)
    for sequence, (stamp, torque) in enumerate(first_answers.items()):
        speeds, reference, field = (
            series.stamps[index] if (index := series.index_at(stamp)) >= 0 else -1
            for series in (flight.wheel_speeds, flight.references, flight.fields)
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
                field_stamp=field if flight.scenario.torquer_names else -1,
            ),
        )
