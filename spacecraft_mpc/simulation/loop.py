"""The closed loop in one process: the plant, the targets and the flight computer."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from ..core.layout import Stage
from ..design.guidance.planner import design_planner
from ..flight.assembly import create_computer
from ..flight.computer import Computer
from ..guidance.guide import Guide
from ..guidance.targets import Targets
from ..model.signals import NANOSECONDS, Command, Reference, State, Target, no_command, stamp_of
from ..model.vectors import Array
from ..plant import Plant
from ..scenario import Scenario


@dataclass(frozen=True)
class Sample:
    """One control step of every run."""

    time: float
    state: State  # the truth at `time`
    measured: State
    torque: Array  # what acted from `time` on
    dipoles: Array
    goal: Target
    target: Target  # what the governor was given: the goal, or a planned path to it
    reference: Reference
    governor_status: Array
    command: Command


class Loop:
    """Flies several scenarios at once. They share all but the keys that `per_run` accepts."""

    def __init__(self, scenarios: Sequence[Scenario], computer: Computer | None = None) -> None:
        self.scenario, self.runs = shared, runs = scenarios[0], len(scenarios)
        self.plant = Plant(scenarios)
        self.targets = Targets(scenarios)
        self.guide = Guide(design_planner(shared), runs) if shared.plans_paths else None
        self.computer = computer or create_computer(shared, runs)
        self.command, self.steps_taken = no_command(shared.wheel_count, runs), 0

    def __iter__(self) -> Iterator[Sample]:
        while self.steps_taken <= self.scenario.steps:
            yield self.step()

    def step(self) -> Sample:
        period = self.scenario.period
        stamp = stamp_of(self.steps_taken, period)
        time, truth = stamp / NANOSECONDS, self.plant.state
        measured, goal = self.plant.measure(), self.targets.at(time)
        target, self.command = self._fly(stamp, measured, goal)
        torque = self.plant.step(self.command.for_drives, time, period, self.command.dipoles)
        self.steps_taken += 1
        told = self.computer.reference, self.computer.governor_status, self.command
        return Sample(time, truth, measured, torque, self.plant.dipoles, goal, target, *told)

    def _fly(self, stamp: int, state: State, goal: Target) -> tuple[Target, Command]:
        """A planner works on the estimate, so it parts that stage from the others."""
        computer, stages, target = self.computer, Stage.WHOLE_LOOP, goal
        if self.guide:
            if computer.has_estimator:
                attitude, rate = computer.estimate(state.attitude, state.rate)
                state = replace(state, attitude=attitude, rate=rate)
                stages ^= Stage.ESTIMATE
            target = self.guide.step(stamp, state, goal, self.command, computer)
        return target, computer.fly(state, target, stages)


def per_run(key: str) -> bool:
    """Whether runs that differ in this parameter can share a loop."""
    own = ("reference.rpy", "reference.quaternion", "simulation.seed")
    return key in own or key.startswith(("initial.", "plant.", "faults."))
