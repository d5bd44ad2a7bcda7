"""What governor and controller say of each step, as one JSON object.

A pair for each field would cost more to convert than the control step itself.
"""

import json
import math
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import numpy as np

from ..core.status import STOPPED, Status
from ..model.signals import Command, Target, no_command
from ..model.vectors import Array
from ..scenario.schema.table import MAX_CONES, MAX_WHEELS


@dataclass(frozen=True)
class ControllerReport:
    """Goes with every torque. It names the step's inputs, so that a replay can use the same."""

    sequence: int = 0
    controlling: bool = False  # else the torque is zero, for want of input or activation
    resumed: bool = False  # the step started afresh, with `failed_before`
    failed_before: int = 0
    wheel_speeds_stamp: int = 0
    reference_stamp: int = 0
    status: int = 0
    failed_wheels: int = 0
    iterations: int = 0
    residual: float = 0.0
    changes: dict[str, Any] = field(default_factory=dict)  # parameters set since the start
    torque: list[float] = field(default_factory=list)  # N m, for the governor's prediction
    latency: float = 0.0  # periods, beyond what is declared
    lead: int = 0  # ns after the attitude's stamp at which the reference was read
    tables: str = ""  # which of those on the `tables` topic were flown
    field_stamp: int = -1  # if the step had a magnetic field
    core: str = ""  # the release whose core flew the step

    def __post_init__(self) -> None:
        if not all(
            0 <= mask < 1 << MAX_WHEELS for mask in (self.failed_wheels, self.failed_before)
        ):
            raise ValueError("a failed wheel does not exist")
        if not all(type(x) is float and math.isfinite(x) for x in (*self.torque, self.latency)):
            raise ValueError("a torque or the latency is not a finite number")

    def as_command(self, wheel_count: int) -> Command:
        """As far as the governor needs it."""
        torque = self.torque if len(self.torque) == wheel_count else [0.0] * wheel_count
        return replace(
            no_command(wheel_count, 1),
            torque=np.array(torque)[:, None],
            status=np.array([self.status & (Status.DRIVES_IN_DOUBT.value | STOPPED)]),
            failed_wheels=np.array([self.failed_wheels % (1 << wheel_count)]),
            latency=np.clip([self.latency], 0.0, 1.0),
        )


@dataclass(frozen=True)
class GovernorReport:
    status: int = 0
    target: list[float] = field(default_factory=lambda: [0.0, 0.0, 0.0, 1.0])
    target_rate: list[float] = field(default_factory=lambda: [0.0] * 3)
    target_acceleration: list[float] = field(default_factory=lambda: [0.0] * 3)
    step: int = -1  # counted from the start, until the first gap or change of tables
    goal: list[float] = field(default_factory=list)  # if the target is a planned path to it
    cone_directions: list[float] = field(default_factory=list)  # if any cone moves

    def __post_init__(self) -> None:
        parts = (self.target, self.target_rate, self.target_acceleration, self.goal or self.target)
        if [[type(x) for x in part] for part in parts] != [[float] * n for n in (4, 3, 3, 4)]:
            raise ValueError("a target has four numbers, and its rate and acceleration three")
        if not all(math.isfinite(value) for part in parts for value in part):
            raise ValueError("a target is not finite")
        cones = self.cone_directions
        if len(cones) > 3 * MAX_CONES or not all(type(x) is float and abs(x) < 2 for x in cones):
            raise ValueError("the cones' directions are not unit vectors")

    @property
    def goal_attitude(self) -> Array:
        return np.array(self.goal or self.target)[:, None]

    @property
    def moving_target(self) -> Target:
        parts = (self.target, self.target_rate, self.target_acceleration, self.cone_directions)
        return Target(*(np.array(part)[:, None] for part in parts if part))


Report = TypeVar("Report", ControllerReport, GovernorReport)


def report_values(report: ControllerReport | GovernorReport) -> dict[str, str]:
    return {"report": json.dumps(vars(report))}


def decode_report(kind: type[Report], message: Any) -> Report:
    """Keys that a later release has added are passed over. Raises ValueError."""
    try:
        [[pair]] = (status.values for status in message.status)
        given = dict(json.loads(pair.value))
    except (TypeError, RecursionError) as error:
        raise ValueError(f"it is not a report: {error}") from error
    defaults = vars(kind())
    values = {name: given[name] for name in defaults.keys() & given.keys()}
    for name, value in values.items():
        if type(value) is not type(defaults[name]):
            raise ValueError(f"{name} has the wrong type")
    return kind(**values)
