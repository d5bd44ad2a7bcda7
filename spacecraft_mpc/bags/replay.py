"""Running the core again on a bag's inputs, and comparing the torques."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..design.guidance.planner import design_planner
from ..flight.computer import AnyComputer
from ..guidance.guide import Guide
from ..model.signals import NANOSECONDS, Command, Target, no_command
from .designs import Designs
from .flight import AskedTargets, BagFlight
from .steps import Step

_GOVERNING = ("governor.", "reference.", "constraints.keep_")


@dataclass(frozen=True)
class Divergence:
    step: int
    time: float  # s since the first measurement
    actuator: str
    unit: str
    recorded: float
    replayed: float


@dataclass
class Comparison:
    origin: int  # the first measurement's stamp
    core: str  # the release whose core was run
    scope: str  # what was run, in a sentence
    steps: int = 0
    differing: int = 0
    skipped: int = 0  # the bag lacks their inputs, or the steps before them
    largest: float = 0.0  # N m
    first: Divergence | None = None

    def add(self, stamp: int, recorded: Step | Command, replayed: Command) -> None:
        parts = [("wheel", "N m", recorded.torque, replayed.torque)]
        if recorded.dipoles is not None and replayed.dipoles is not None:
            parts.append(("torquer", "A m^2", recorded.dipoles, replayed.dipoles))
        for name, unit, theirs, ours in parts:
            if (difference := np.abs(ours - theirs)[:, 0]).any():
                index, time = int(difference.argmax()), (stamp - self.origin) / NANOSECONDS
                values = float(theirs[index, 0]), float(ours[index, 0])
                found = Divergence(self.steps, time, f"{name} {index + 1}", unit, *values)
                self.first, self.differing = self.first or found, self.differing + 1
                break
        self.largest = max(self.largest, float(np.abs(replayed.torque - recorded.torque).max()))
        self.steps += 1


def replay_controller(
    flight: BagFlight, steps: list[Step], controller: AnyComputer, designs: Designs
) -> Comparison:
    """`controller` has the first step's tables, and `designs` gives those of each later change.

    The recorded reference is used, unless there is none or an override would change it.
    """
    scenario, overrides, governor = flight.scenario, designs.overrides, None
    scope = "The controller ran on the recorded reference."
    result = Comparison(flight.attitudes.stamps[0], controller.core_name, scope)
    if not flight.references or any(k.startswith(_GOVERNING) for k in overrides):
        governor = designs.governor()
        result.scope = "The reference was made anew, by the governor."
    target_at = _targets(flight, overrides, as_flown=False)
    guide = Guide(design_planner(scenario)) if governor and scenario.plans_paths else None
    command, last = no_command(scenario.wheel_count, 1), None
    for step in steps:
        report, preview = step.report, flight.references.exactly(step.report.reference_stamp)
        if last and (report.changes, report.tables) != (last.changes, last.tables):
            controller.activate(designs.computer(report))
        follows, last = last and last.sequence == report.sequence - 1, report
        if not step.measured or not (governor or preview) or not (follows or report.resumed):
            result.skipped += 1
            controller.resume(report.failed_wheels, step.torque)
            continue

        if report.resumed:
            controller.resume(report.failed_before)
        if governor:
            target = target_at(step.stamp)
            if guide:
                target = guide.step(step.stamp, step.measured, target, command, governor)
            reference = governor.govern(step.measured, target, command)
        else:
            age = step.stamp + report.lead - report.reference_stamp
            reference = preview.sample(age, scenario.period, scenario["controller.horizon"])
        command = controller.control(step.measured, reference)
        result.add(step.stamp, step, command)
    return result


def replay_whole_loop(
    flight: BagFlight, steps: list[Step], loop: AnyComputer, peer: AnyComputer | None = None
) -> Comparison:
    """From measurements and targets alone. A peer's torques stand in for the recorded ones."""
    scope = "The whole loop ran on the recorded measurements and targets"
    scope += ", on the board and on the host." if peer else "."
    result = Comparison(flight.attitudes.stamps[0], loop.core_name, scope)
    target_at = _targets(flight, {}, as_flown=True)
    for step in steps:
        if step.measured:
            target = target_at(step.stamp)
            expected = peer.fly(step.measured, target) if peer else step
            result.add(step.stamp, expected, loop.fly(step.measured, target))
    return result


def _targets(
    flight: BagFlight, overrides: Mapping[str, Any], as_flown: bool
) -> Callable[[int], Target]:
    """Those that the governor reported with their rates, unless others are asked for.

    `as_flown` keeps a planned path, which else gives way to its goal.
    """
    asked, description = (
        AskedTargets(flight, flight.attitudes.stamps[0]),
        flight.recording.description,
    )
    if any(key.startswith("reference.") for key in overrides) or (
        not description or description.bag_format == 1
    ):
        return asked.at

    def reported(stamp: int) -> Target:
        report = flight.guidance.latest(stamp)
        return report.moving_target if report and (as_flown or not report.goal) else asked.at(stamp)

    return reported
