"""The core's tables, and the smallest build of it that holds them."""

import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from ..model.vectors import Array
from . import layout
from .extension import core
from .layout import HOST, Build
from .scales import Scales

_NOT_THE_CONTROLLERS = ("checksum", "governor", "estimator")


@dataclass(frozen=True, eq=False)
class Tables:
    """The host's `smpc_tables`. Nothing changes them once they are made."""

    struct: Array
    scales: Scales  # of the inputs and outputs
    own_scales: Scales  # of the tables and the state; others only in an upload
    residual_unit: float  # torque limits for one count of the solver

    def __getitem__(self, part: str) -> Array:
        return self.struct[part]

    @property
    def checksum(self) -> int:
        return int(self["checksum"])

    @property
    def controller_checksum(self) -> int:
        """Of all that the controller alone reads."""
        fitted = layout.refit(self.struct, self.build.tables)
        parts = (name for name in fitted.dtype.names or () if name not in _NOT_THE_CONTROLLERS)
        return zlib.crc32(b"".join(layout.serialise(fitted[name]) for name in parts))

    @property
    def is_sound(self) -> bool:
        """By the check that a board makes of an upload."""
        verdict = np.zeros(1, np.int32)
        core.check(self.struct, HOST.formats, verdict)
        return bool(verdict[0])

    @cached_property
    def takes_speeds(self) -> bool:
        return bool(self["predictor"]["takes_speeds"])

    @property
    def has_estimator(self) -> bool:
        return bool(self["estimator"]["interval"])

    @property
    def uses_gpd(self) -> bool:
        return bool(self["controller"]["solver"] == HOST["SOLVER_GPD"])

    @property
    def blocks(self) -> Array:
        return self["blocks"][: self["controller"]["block_count"]]

    def block(self, index: int) -> tuple[Array, Array, Array, Array]:
        """A block's rows, parameter slots, offsets and normals."""
        block = self.blocks[index]
        count, width = int(block["row_count"]), int(block["parameter_count"])
        ends = np.cumsum([width, count * width, count * block["variable_count"]])
        pool = self["coefficients"][block["first_coefficient"] :][: ends[-1]].astype(np.int64)
        slots, offsets, normals = np.split(pool, ends[:-1])
        rows = self["rows"][block["first_row"] :][:count]
        return rows, slots, offsets.reshape(count, -1), normals.reshape(count, -1)

    @cached_property
    def build(self) -> Build:
        """The smallest that can fly these tables."""
        parts = {f"WITH_{name}": int(bool(is_used)) for name, is_used in self._parts().items()}
        return _build(**parts, **{name: int(size) for name, size in self._sizes().items()})

    def _parts(self) -> Mapping[str, object]:
        is_flight, governor = not self.scales.takes_angles, self["governor"]
        return {
            "PAPER": not is_flight,
            "FLIGHT": is_flight,
            "ACTIVE_SET": not self.uses_gpd,
            "GPD": self.uses_gpd,
            "ZONE": is_flight and governor["zone"]["walled"],
            "MONITOR": self["monitor"]["patience"],
            "PROBES": self["monitor"]["solo_periods"],
            "SENSOR_CHECK": self["sensor_check"]["patience"],
            "LEAD": self["predictor"]["is_late"],
            "DROOP": self["controller"]["wheel"]["droop"].any(),
            "FREE_AXIS": governor["slew"]["free_axis"].any(),
            "SPEEDS": self.takes_speeds,
            "ESTIMATOR": self.has_estimator,
        }

    def _sizes(self) -> dict[str, int]:
        blocks, governor = self.blocks, self["governor"]
        rows, widths, variables = (
            blocks[f"{name}_count"] for name in ("row", "parameter", "variable")
        )
        return {
            "EXACT_SIZES": 1,
            "WHEELS": len(self.scales.torque),
            "CONES": int(governor["cones"]["count"]),
            "TORQUERS": len(self.scales.dipole),
            "DELAY": max(int(self["predictor"]["delay"]), 1),
            "FACES": int(governor["slew"]["face_count"]),
            "HORIZON": int(governor["horizon"]),
            "ITERATIONS": int(self["controller"]["max_iterations"]),
            "BLOCKS": len(blocks),
            "ROWS": rows.sum(),
            "COEFFICIENTS": (widths + rows * (widths + variables)).sum(),
            "EQUAL_BLOCKS": len({*zip(widths.tolist(), variables.tolist(), strict=True)}) == 1,
            "BLOCK_VARIABLES": variables.max(),
            "BLOCK_PARAMETERS": widths.max(),
            "BLOCK_ROWS": rows.max(),
            "WARM_ROWS": np.bincount(blocks["failed_wheels"], rows).max() if self.uses_gpd else 1,
        }


@lru_cache(maxsize=16)  # laying out its structs takes as long as the rest of a design
def _build(**config: int) -> Build:
    return Build(config)


def checksum_of(struct: Array, build: Build) -> int:
    """The CRC-32 of every word of the tables after this one, as a build lays them out."""
    return zlib.crc32(layout.serialise(layout.refit(struct, build.tables))[4:])
