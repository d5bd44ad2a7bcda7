"""The closed loop in one process: the objects that the nodes wrap, stepped in the nodes' order."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ..design.planner import design_planner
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
    goal: Target
    target: Target  # what the governor was given: the goal, or a planned path to it
    reference: Reference
    governor_status: Array
    command: Command


class Loop:
    """Flies several scenarios at once. They share all but the keys that `per_run` accepts."""

    def __init__(self, scenarios: Sequence[Scenario], controller: Controller | None = None) -> None:
        shared, runs = scenarios[0], len(scenarios)
        self.plant = Plant(scenarios)
        self.estimator = create_estimator(shared, runs) if shared.has_estimator else None
        self._command = no_command(shared.wheel_count, runs)
        self.targets = Targets(scenarios)
        self.governor = create_governor(shared, runs)
        self.guide = Guide(design_planner(shared), runs) if shared.plans_paths else None
        self.controller = controller or create_controller(shared, runs)
        self._period, self._last_step = shared.period, shared.steps

    def __iter__(self) -> Iterator[Sample]:
        for step in range(self._last_step + 1):
            stamp = stamp_of(step, self._period)
            time = stamp / NANOSECONDS
            truth, measured = self.plant.state, self.plant.measure()
            target = goal = self.targets.at(time)
            known = measured
            if self.estimator:
                known = State(*self.estimator.step(known.attitude, known.rate), known.wheel_speeds)
            if self.guide:
                target = self.guide.step(stamp, known, goal, self._command, self.governor)
            reference = self.governor.step(known, target, self._command)
            command = self._command = self.controller.step(known, reference)
            torque = self.plant.step(command.for_drives, time, self._period)
            flags = self.governor.status
            yield Sample(time, truth, measured, torque, goal, target, reference, flags, command)


def per_run(key: str) -> bool:
    """Whether runs that differ in this parameter can share a loop."""
    own = ("reference.rpy", "reference.quaternion", "simulation.seed")
    return key in own or key.startswith(("initial.", "plant.", "faults."))
