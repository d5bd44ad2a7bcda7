"""The loop as the core sees them: tables of integers, and the calls that step them.

Each call steps every run once. It updates their states in place, and returns their outputs.
"""

import zlib
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from ..model.vectors import Array, as_items
from . import layout
from .scales import Scales

try:
    from . import _core
except ImportError as error:
    raise ImportError(
        f"the flight core is not built in {Path(__file__).parent}; "
        "run `pip install -e .` in the checkout, or import the package from outside it"
    ) from error

SOURCE_DIR = Path(__file__).parent / "c"


@dataclass(frozen=True, eq=False)
class GovernorTables:
    settings: Array  # an `smpc_governor`
    predictor: Array  # the controller's `smpc_predictor`, since it needs the same state
    scales: Scales

    @property
    def horizon(self) -> int:
        return int(self.settings["horizon"])

    @property
    def cone_count(self) -> int:
        return int(self.settings["cones"]["count"])

    @property
    def trimmed(self) -> Array:
        """The settings as an export has them, with room for its own wheels alone."""
        slew = self.settings["slew"]
        sizes = int(slew["wheel_count"]), int(slew["face_count"]), self.cone_count
        return layout.trim(self.settings, layout.governor_dtype(*sizes))

    @cached_property
    def predicts(self) -> bool:
        return bool(self.predictor["wheel_count"])

    def govern(self, plans: Array, inputs: Array, wheel_news: Array, latency: Array) -> Array:
        references = np.empty(len(plans), layout.REFERENCE)
        heard = wheel_news.astype(np.uint32), latency.astype(np.int32)
        _core.govern(self.settings, plans, inputs, *heard, references)
        return references

    def predict(self, histories: Array, torques: Array, wheel_news: Array, inputs: Array) -> None:
        """The inputs are changed in place."""
        news = wheel_news.astype(np.uint32)
        _core.predict(self.predictor, histories, as_items(torques), news, inputs)


@dataclass(frozen=True, eq=False)
class EstimatorTables:
    settings: Array  # an `smpc_estimator`
    scales: Scales

    @property
    def is_used(self) -> bool:
        return bool(self.settings["interval"])

    def estimate(self, estimates: Array, inputs: Array) -> Array:
        """The inputs are changed in place. Returns the flags."""
        statuses = np.empty(len(estimates), np.uint32)
        _core.estimate(self.settings, estimates, inputs, statuses)
        return statuses


@dataclass(frozen=True, eq=False)
class Tables:
    """An `smpc_design`, with its governor and estimator. Each array is a struct of `layout`."""

    settings: Array
    blocks: Array
    rows: Array
    coefficients: Array
    rig: Array
    governor: GovernorTables
    estimator: EstimatorTables
    residual_unit: float  # torque limits for one count of the solver

    @property
    def scales(self) -> Scales:
        return self.governor.scales

    @property
    def parts(self) -> tuple[Array, ...]:
        return self.settings, self.blocks, self.rows, self.coefficients, self.rig

    @property
    def loop_parts(self) -> tuple[Array, ...]:
        return *self.parts, self.governor.settings, self.estimator.settings

    @property
    def trimmed_settings(self) -> Array:
        """The settings as an export has them, with room for its own wheels alone."""
        return layout.trim(self.settings, layout.settings_dtype(int(self.settings["wheel_count"])))

    @cached_property
    def build(self) -> layout.Build:
        """The smallest that can fly these tables."""
        return layout.Build(
            wheels=int(self.settings["wheel_count"]),
            warm_rows=self.warm_rows,
            delay=max(int(self.rig["predictor"]["delay"]), 1),
            has_flight=not self.scales.takes_angles,
            has_estimator=self.estimator.is_used,
            torquers=int(self.rig["magnets"]["count"]),
        )

    @property
    def trimmed_rig(self) -> Array:
        return layout.trim(self.rig, self.build.rig)

    @property
    def flash_bytes(self) -> int:
        parts = [self.trimmed_settings, self.blocks, self.rows, self.coefficients]
        parts += [self.governor.trimmed, *[self.trimmed_rig] * self.build.has_flight]
        parts += [self.estimator.settings] * self.build.has_estimator
        return sum(part.nbytes for part in parts)

    @property
    def checksum(self) -> int:
        """Of the controller's tables. Those of the first release had no rig."""
        parts = self.parts if self.rig["version"] else self.parts[:-1]
        return zlib.crc32(b"".join(part.tobytes() for part in parts))

    @property
    def loop_checksum(self) -> int:
        """Of the other tables of the whole loop."""
        return zlib.crc32(self.governor.settings.tobytes() + self.estimator.settings.tobytes())

    @cached_property
    def takes_speeds(self) -> bool:
        return bool(self.rig["predictor"]["takes_speeds"])

    @property
    def uses_gpd(self) -> bool:
        return layout.SOLVERS[self.settings["solver"]] == "gpd"

    @property
    def has_equal_blocks(self) -> bool:
        return len(set(self.blocks[["variable_count", "parameter_count"]].tolist())) == 1

    @property
    def warm_rows(self) -> int:
        """How many multipliers the state must hold."""
        if not self.uses_gpd:
            return 1
        return int(np.bincount(self.blocks["failed_wheels"], self.blocks["row_count"]).max())

    def block(self, index: int) -> tuple[Array, Array, Array, Array]:
        """A block's rows, parameter slots, offsets and normals."""
        block = self.blocks[index]
        count, width = int(block["row_count"]), int(block["parameter_count"])
        ends = np.cumsum([width, count * width, count * block["variable_count"]])
        pool = self.coefficients[block["first_coefficient"] :].astype(np.int64)
        slots, offsets, normals, _ = np.split(pool, ends)
        rows = self.rows[block["first_row"] :][:count]
        return rows, slots, offsets.reshape(count, -1), normals.reshape(count, -1)

    def step(self, states: Array, inputs: Array) -> Array:
        outputs = np.empty(len(states), layout.OUTPUT)
        _core.step(*self.parts, states, inputs, outputs)
        return outputs

    def fly(self, memories: Array, inputs: Array) -> Array:
        outputs = np.empty(len(memories), layout.OUTPUT)
        _core.fly(*self.loop_parts, memories, inputs, outputs)
        return outputs
