"""Governor and controller as the core sees them: tables of integers, and the calls that step them.

Each call steps every run once. It updates their states in place, and returns their outputs.
"""

import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..model.vectors import Array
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
    scales: Scales

    @property
    def horizon(self) -> int:
        return int(self.settings["horizon"])

    @property
    def trimmed(self) -> Array:
        """The settings as an export has them, with room for its own wheels alone."""
        slew = self.settings["slew"]
        sizes = int(slew["wheel_count"]), int(slew["face_count"])
        return _trim(self.settings, layout.governor_dtype(*sizes))

    @property
    def checksum(self) -> int:
        return zlib.crc32(self.settings.tobytes())

    def govern(self, plans: Array, inputs: Array, failed_wheels: Array) -> Array:
        references = np.empty(len(plans), layout.REFERENCE)
        _core.govern(self.settings, plans, inputs, failed_wheels.astype(np.uint32), references)
        return references


@dataclass(frozen=True, eq=False)
class Tables:
    """An `smpc_design`, and its governor. Each array has the dtype of its struct in `layout`."""

    settings: Array
    blocks: Array
    rows: Array
    coefficients: Array
    governor: GovernorTables
    residual_unit: float  # torque limits for one count of the solver

    @property
    def scales(self) -> Scales:
        return self.governor.scales

    @property
    def parts(self) -> tuple[Array, ...]:
        return self.settings, self.blocks, self.rows, self.coefficients

    @property
    def trimmed_settings(self) -> Array:
        """The settings as an export has them, with room for its own wheels alone."""
        return _trim(self.settings, layout.settings_dtype(int(self.settings["wheel_count"])))

    @property
    def flash_bytes(self) -> int:
        parts = (self.trimmed_settings, *self.parts[1:], self.governor.trimmed)
        return sum(part.nbytes for part in parts)

    @property
    def checksum(self) -> int:
        """Of the controller's tables alone."""
        return zlib.crc32(b"".join(part.tobytes() for part in self.parts))

    @property
    def uses_gpd(self) -> bool:
        return layout.SOLVERS[self.settings["solver"]] == "gpd"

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

    @property
    def state_bytes(self) -> int:
        """The size of `smpc_state` in an export."""
        return layout.STATE.itemsize - 4 * (layout.MAX_ROWS - self.warm_rows)

    def step(self, states: Array, inputs: Array) -> Array:
        outputs = np.empty(len(states), layout.OUTPUT)
        _core.step(*self.parts, states, inputs, outputs)
        return outputs

    def fly(self, states: Array, plans: Array, inputs: Array) -> Array:
        outputs = np.empty(len(states), layout.OUTPUT)
        _core.fly(*self.parts, self.governor.settings, states, plans, inputs, outputs)
        return outputs


def _trim(struct: Array, dtype: Any) -> Array:
    trimmed = np.zeros(struct.shape, dtype)
    for name in dtype.names:
        kept = struct[name][(..., *map(slice, dtype[name].shape))]
        trimmed[name] = _trim(kept, dtype[name].base) if dtype[name].base.names else kept
    return trimmed
