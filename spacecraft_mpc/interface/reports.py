"""What governor and controller say of each step, as key-value pairs whose values are JSON."""

import json
from dataclasses import dataclass, field, fields
from typing import Any, TypeVar

from ..scenario.table import MAX_WHEELS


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

    def __post_init__(self) -> None:
        if not all(
            0 <= mask < 1 << MAX_WHEELS for mask in (self.failed_wheels, self.failed_before)
        ):
            raise ValueError("a failed wheel does not exist")


@dataclass(frozen=True)
class GovernorReport:
    status: int = 0
    target: list[float] = field(default_factory=lambda: [0.0, 0.0, 0.0, 1.0])


Report = TypeVar("Report", ControllerReport, GovernorReport)


def report_values(report: ControllerReport | GovernorReport) -> dict[str, str]:
    return {key: json.dumps(value) for key, value in vars(report).items()}


def decode_report(kind: type[Report], message: Any) -> Report:
    """Keys that a later release has added are passed over. Raises ValueError."""
    if len(message.status) != 1:
        raise ValueError("a report has one status")
    texts = {pair.key: pair.value for pair in message.status[0].values}
    defaults, values = kind(), {}
    for name in (known.name for known in fields(kind) if known.name in texts):
        try:
            values[name] = json.loads(texts[name])
        except RecursionError as error:
            raise ValueError(f"{name} is nested too deeply") from error
        if type(values[name]) is not type(getattr(defaults, name)):
            raise ValueError(f"{name} has the wrong type")
    return kind(**values)
