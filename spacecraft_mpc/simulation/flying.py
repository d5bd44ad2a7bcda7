"""Flying one scenario in this process, with no ROS."""

from collections.abc import Callable, Iterable
from itertools import pairwise

from ..guidance.targets import Targets
from ..model.signals import NANOSECONDS, State, stamp_of
from ..plant import Plant
from ..scenario import Scenario
from ..scenario.torque_csv import TorqueSchedule
from .loop import Loop, Sample
from .trajectory import Trajectory, allocate

_SAME_TIME = 1e-7  # s; a schedule's time this close to a step is that step's


def simulate(scenario: Scenario) -> Trajectory:
    """Fly a scenario in closed loop."""
    return record(scenario, Loop([scenario]))


def record(scenario: Scenario, samples: Iterable[Sample], run: int = 0) -> Trajectory:
    """The trajectory of one run among a loop's samples."""
    flight = allocate(scenario.steps + 1, scenario.wheel_count)
    for row, sample in enumerate(samples):
        _record_state(flight, row, sample.time, sample.state, run)
        flight.torque[row] = sample.torque[:, run]
        flight.target[row] = sample.goal.attitude[:, run]
        flight.reference[row] = sample.reference.attitude[:, run]
        flight.governor_status[row] = sample.governor_status[run]
        for name in ("status", "failed_wheels", "iterations", "residual"):
            getattr(flight, name)[row] = getattr(sample.command, name)[run]
    return flight


def simulate_open_loop(
    scenario: Scenario, schedule: TorqueSchedule, progress: Callable[[range], Iterable[int]] = iter
) -> Trajectory:
    """Fly the plant alone. A torque that changes within a period is recorded as its mean."""
    if scenario.takes_speeds:
        raise scenario.error("wheels.command", "must be torque, to fly a schedule of torques")
    plant, targets, period = Plant([scenario]), Targets([scenario]), scenario.period
    flight = allocate(scenario.steps + 1, scenario.wheel_count)
    for row in progress(range(scenario.steps + 1)):
        time = stamp_of(row, period) / NANOSECONDS
        _record_state(flight, row, time, plant.state, 0)
        flight.target[row] = flight.reference[row] = targets.at(time).attitude[:, 0]
        first, last = schedule.times.searchsorted([time + _SAME_TIME, time + period - _SAME_TIME])
        for start, end in pairwise([0.0, *(schedule.times[first:last] - time), period]):
            command = schedule.at(time + start + _SAME_TIME)[:, None]
            torque = plant.step(command, time + start, end - start)
            flight.torque[row] += torque[:, 0] * ((end - start) / period)
    return flight


def _record_state(flight: Trajectory, row: int, time: float, state: State, run: int) -> None:
    flight.time[row] = time
    flight.attitude[row] = state.attitude[:, run]
    flight.rate[row] = state.rate[:, run]
    flight.wheel_speeds[row] = state.wheel_speeds[:, run]
