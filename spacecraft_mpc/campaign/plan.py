"""Which runs a campaign has."""

import json
import math
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..errors import InputError
from ..scenario import Scenario

MAX_RUNS = 10_000_000


@dataclass(frozen=True)
class Plan:
    """Every point of the grid, under each of `draws` dispersions; with none, as written.

    Run numbers cycle through the grid first, so more draws only add runs at the end.
    """

    scenario: Scenario
    draws: int
    grid: Mapping[str, Sequence[Any]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for key, values in self.grid.items():
            if not isinstance(values, list) or not values:
                raise InputError(f"--grid {key}: needs a list of values, as in {key}=[1, 2]")
        if self.total > MAX_RUNS:
            raise InputError(f"--runs: a campaign has at most {MAX_RUNS} runs, not {self.total}")
        self.scenario.replace(self.point(0))

    @property
    def points(self) -> int:
        return math.prod(map(len, self.grid.values()))

    @property
    def has_cones(self) -> bool:
        return self.scenario.replace(self.point(0)).has_cones

    @property
    def total(self) -> int:
        return self.points * max(self.draws, 1)

    def point(self, run: int) -> dict[str, Any]:
        """The grid's overrides for a run."""
        shape = [len(values) for values in self.grid.values()]
        indices = np.unravel_index(run % self.points, shape) if shape else ()
        return {
            key: values[int(i)] for (key, values), i in zip(self.grid.items(), indices, strict=True)
        }


def as_value(value: Any) -> str:
    """A parameter's value as `--set` reads it. Numbers round-trip."""
    if type(value) is float and math.isfinite(value):
        return repr(value)
    if isinstance(value, list):
        return f"[{','.join(map(as_value, value))}]"
    if isinstance(value, str) and value.replace(".", "").replace("_", "").lstrip("-").isalnum():
        return value
    return json.dumps(value)


def as_arguments(overrides: Mapping[str, Any]) -> str:
    words = (
        word for key, value in overrides.items() for word in ("--set", f"{key}={as_value(value)}")
    )
    return shlex.join(words)
