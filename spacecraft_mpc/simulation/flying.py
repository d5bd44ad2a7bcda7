"""Flying one scenario in this process, with no ROS."""

from collections.abc import Callable, Iterable
from itertools import pairwise

import numpy as np

from ..guidance.targets import Targets
from ..model.signals import times_of
from ..plant import Plant
from ..scenario import Scenario
from ..scenario.reading.torque_csv import TorqueSchedule
from .blocks import Block, fly_blocks
from .loop import Loop
from .trajectory import Trajectory, allocate, place_in_orbit

Progress = Callable[[int], object]
"""It is told of each further number of steps."""

_SAME_TIME = 1e-7  # s; a schedule's time this close to a step is that step's


def simulate(scenario: Scenario) -> Trajectory:
    """Fly a scenario in closed loop."""
    return record(scenario, fly_blocks(Loop([scenario])))


def record(
    scenario: Scenario, blocks: Iterable[Block], run: int = 0, progress: Progress = bool
) -> Trajectory:
    """The trajectory of one run among a flight's blocks."""
    flight, done = allocate(scenario.steps + 1, scenario), 0
    for block in blocks:
        rows, done = slice(done, done + len(block.time)), done + len(block.time)
        flight.time[rows] = block.time
        for name, column in block.columns.items():
            if column.size:
                getattr(flight, name)[rows] = column[..., run].T
        progress(len(block.time))
    return place_in_orbit(scenario, flight)


def simulate_open_loop(
    scenario: Scenario, schedule: TorqueSchedule, progress: Progress = bool
) -> Trajectory:
    """Fly the plant alone. A torque that changes within a period is recorded as its mean."""
    if scenario.takes_speeds:
        raise scenario.error("wheels.command", "must be torque, to fly a schedule of torques")
    plant, targets, period = Plant([scenario]), Targets([scenario]), scenario.period
    flight = allocate(scenario.steps + 1, scenario)
    flight.time[:] = times_of(np.arange(scenario.steps + 1), period)
    for row, time in enumerate(flight.time.tolist()):
        state = plant.state
        for name in ("attitude", "rate", "wheel_speeds"):
            getattr(flight, name)[row] = getattr(state, name)[:, 0]
        flight.target[row] = flight.reference[row] = targets.at(time).attitude[:, 0]
        first, last = schedule.times.searchsorted([time + _SAME_TIME, time + period - _SAME_TIME])
        for start, end in pairwise([0.0, *(schedule.times[first:last] - time), period]):
            command = schedule.at(time + start + _SAME_TIME)[:, None]
            torque = plant.step(command, time + start, end - start)
            flight.torque[row] += torque[:, 0] * ((end - start) / period)
        progress(1)
    return place_in_orbit(scenario, flight)
