"""A planned slew as a table of targets, for firmware to hand to `NAME_fly` row by row."""

import csv
from dataclasses import dataclass
from itertools import compress
from typing import Any, TextIO

import numpy as np

from ..design.guidance.margins import cone_margin, room_to_yield
from ..design.guidance.planner import design_planner
from ..design.tables import tables_without_qp
from ..model import attitude
from ..model.signals import NANOSECONDS, State, stamp_of
from ..model.vectors import Array
from ..scenario import Scenario
from ..scenario.schema.table import MAX_STEPS
from .guide import Plan
from .planner import NoPath, plan_slew
from .slew import Request
from .targets import Targets, cone_directions

COLUMNS = ("t", "qx", "qy", "qz", "qw", "wx", "wy", "wz", "ax", "ay", "az")
_NEVER = 5e8  # s
_NO_TURN = 1e-6  # rad


@dataclass(frozen=True, eq=False)
class Upload:
    rows: Array  # the last is on the target
    margins: dict[str, float]  # rad, the least to each cone
    too_near: list[str]  # the cones whose margin the target is in

    def __str__(self) -> str:
        lines = [
            f"  {name:<12}{np.degrees(m):.2f} deg to spare" for name, m in self.margins.items()
        ]
        lines += [
            f"  The core will stop short: the target is in the margin of {name}"
            for name in self.too_near
        ]
        return "\n".join([f"Planned a slew of {self.rows[-1, 0]:g} s", *lines])

    def write_csv(self, file: TextIO) -> None:
        csv.writer(file, lineterminator="\n").writerows([COLUMNS, *self.rows.tolist()])


def plan_upload(scenario: Scenario) -> Upload:
    """From the scenario's start to its first target. Raises NoPath."""
    scenario = scenario.replace(_first_target_alone(scenario) | {"governor.path": "fastest"})
    tables_without_qp(scenario)  # what it refuses cannot be flown
    targets, limits = Targets([scenario]), design_planner(scenario)
    given = (scenario.array(f"initial.{key}")[:, None] for key in ("rate", "wheel_speeds"))
    start, goal = State(scenario.attitudes("initial"), *given), targets.at(0.0)
    request, plan = Request(limits, start, goal), None
    if attitude.angle_between(start.attitude, goal.attitude)[0] > _NO_TURN or start.rate.any():
        plan = Plan(0, request, plan_slew(request))
        if plan.path.times[-1] > stamp_of(MAX_STEPS, scenario.period):
            raise scenario.error("controller.period", f"the slew takes over {MAX_STEPS} of them")

    rows: list[list[float]] = []
    is_over = False
    while not is_over:
        stamp = stamp_of(len(rows), scenario.period)
        target, is_over = targets.at(stamp / NANOSECONDS), not plan or plan.is_over(stamp)
        target = plan.target(stamp, target) if plan and not is_over else target
        turn = target.attitude[:, 0]
        turn = -turn if rows and turn @ rows[-1][1:5] < 0.0 else turn
        rows.append([stamp / NANOSECONDS, *turn, *target.rate[:, 0], *target.acceleration[:, 0]])
    table = np.array(rows)
    least = limits.cones.margins(table[:, 1:5].T, cone_directions(scenario, table[:, 0])).min(
        axis=1
    )
    margins = dict(zip(limits.cones.names, least.tolist(), strict=True))
    if broken := [name for name, margin in margins.items() if margin < 0.0]:
        raise NoPath(f"no path was found past {' and '.join(broken)}")
    kept = cone_margin(scenario) + room_to_yield(scenario)
    ends = limits.cones.margins(table[-1, 1:5], cone_directions(scenario, table[-1:, 0])[..., 0])
    return Upload(table, margins, list(compress(margins, ends < kept)))


def _first_target_alone(scenario: Scenario) -> dict[str, Any]:
    """The overrides that put off every later one for good."""
    changes = {}
    for key in ("reference.waypoints.times", "reference.pointing.times"):
        if scenario[key]:
            changes[key] = [time + _NEVER * (time > 0.0) for time in scenario[key]]
    return changes
