"""A controller as the core sees it: tables of integers, and the call that steps them."""

import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import layout

try:
    from . import _core
except ImportError as error:
    raise ImportError(
        f"the flight core is not built in {Path(__file__).parent}; "
        "run `pip install -e .` in the checkout, or import the package from outside it"
    ) from error

SOURCE_DIR = Path(__file__).parent / "c"


@dataclass(frozen=True, eq=False)
class Tables:
    """An `smpc_design`. Each array has the dtype of its struct in `layout`."""

    settings: NDArray[Any]
    blocks: NDArray[Any]
    rows: NDArray[Any]
    coefficients: NDArray[np.int32]

    @property
    def parts(self) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any], NDArray[Any]]:
        return self.settings, self.blocks, self.rows, self.coefficients

    @property
    def trimmed_settings(self) -> NDArray[Any]:
        """The settings as an export has them, with room for its own wheels alone."""
        trimmed = np.zeros((), layout.settings_dtype(int(self.settings["wheel_count"])))
        for name in trimmed.dtype.names or ():
            trimmed[name] = self.settings[name][tuple(map(slice, trimmed[name].shape))]
        return trimmed

    @property
    def flash_bytes(self) -> int:
        return sum(part.nbytes for part in (self.trimmed_settings, *self.parts[1:]))

    @property
    def checksum(self) -> int:
        return zlib.crc32(b"".join(part.tobytes() for part in self.parts))

    @property
    def warm_rows(self) -> int:
        """How many multipliers the state must hold."""
        if layout.SOLVERS[self.settings["solver"]] != "gpd":
            return 1
        return int(np.bincount(self.blocks["failed_wheels"], self.blocks["row_count"]).max())

    def block(self, index: int) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any], NDArray[Any]]:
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

    def step(self, states: NDArray[Any], inputs: NDArray[Any]) -> NDArray[Any]:
        """Step every run: its `STATE` is updated in place, and its `OUTPUT` returned."""
        outputs = np.empty(len(states), layout.OUTPUT)
        _core.step(*self.parts, states, inputs, outputs)
        return outputs
