"""The closed loop in one process: the objects that the nodes wrap, stepped in the nodes' order."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from ..design.guidance.planner import design_planner
from ..flight.assembly import create_controller, create_estimator, create_governor
from ..flight.controller import Controller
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

    def __init__(self, scenarios: Sequence[Scenario], controller: Controller | None = None) -> None:
        self.scenario, self.runs = shared, runs = scenarios[0], len(scenarios)
        self.plant = Plant(scenarios)
        self.estimator = create_estimator(shared, runs) if shared.has_estimator else None
        self.targets = Targets(scenarios)
        self.guide = Guide(design_planner(shared), runs) if shared.plans_paths else None
        self.governor = create_governor(shared, runs)
        self.controller = controller or create_controller(shared, runs)
        self.command, self.steps_taken = no_command(shared.wheel_count, runs), 0

    def __iter__(self) -> Iterator[Sample]:
        while self.steps_taken <= self.scenario.steps:
            yield self.step()

    def step(self) -> Sample:
        period = self.scenario.period
        stamp = stamp_of(self.steps_taken, period)
        time, truth = stamp / NANOSECONDS, self.plant.state
        known = measured = self.plant.measure()
        target = goal = self.targets.at(time)
        if self.estimator:
            attitude, rate = self.estimator.step(measured.attitude, measured.rate)
            known = replace(measured, attitude=attitude, rate=rate)
        if self.guide:
            target = self.guide.step(stamp, known, goal, self.command, self.governor)
        reference = self.governor.step(known, target, self.command)
        self.command = command = self.controller.step(known, reference)
        acted = (
            self.plant.step(command.for_drives, time, period, command.dipoles),
            self.plant.dipoles,
        )
        self.steps_taken += 1
        flags = self.governor.status
        return Sample(time, truth, measured, *acted, goal, target, reference, flags, command)


def per_run(key: str) -> bool:
    """Whether runs that differ in this parameter can share a loop."""
    own = ("reference.rpy", "reference.quaternion", "simulation.seed")
    return key in own or key.startswith(("initial.", "plant.", "faults."))
