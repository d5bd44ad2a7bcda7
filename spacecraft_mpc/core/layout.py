"""Python's view of the core's structs and constants. Their headers say what each field means."""

from __future__ import annotations  # NumPy 1.21 cannot subscript a dtype

from collections.abc import Mapping
from enum import IntEnum, IntFlag
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np

from ..model.vectors import Array
from .declarations import Declarations, Headers

SOURCE_DIR, SI_DIR = Path(__file__).parent / "c", Path(__file__).parent / "si"
HEADERS = (
    *(SOURCE_DIR / f"smpc_{name}.h" for name in ("config", "io")),
    SOURCE_DIR / "math/smpc_formats.h",
    *(
        SOURCE_DIR / f"tables/smpc_{name}.h"
        for name in ("navigation", "guidance", "control", "health", "tables", "image")
    ),
    SOURCE_DIR / "loop/smpc_loop.h",
    SI_DIR / "smpc_si_io.h",
)
_PARSED = Headers(HEADERS)


class Build(Declarations):
    """The structs as a build has them. `config` is its smpc_config.h, without the prefix."""

    def __init__(self, config: Mapping[str, int]) -> None:
        macros = {f"SMPC_{name}": value for name, value in config.items()}
        super().__init__(_PARSED, macros | {"SMPC_SI_DOUBLE": 1})
        self.config = dict(config)
        self.tables, self.memory = self.dtype("smpc_tables"), self.dtype("smpc_memory")

    def __getitem__(self, name: str) -> int:
        return self.constants[f"SMPC_{name}"]

    def __reduce__(self) -> tuple[Any, ...]:
        return Build, (self.config,)

    @cached_property
    def formats(self) -> Array:
        """The code of each word of the tables, for `smpc_check`."""

        @cache
        def code(types: tuple[str, ...]) -> int:
            names = (f"SMPC_AS_{name.removeprefix('smpc_').upper()}" for name in types)
            known = [self.constants[name] for name in names if name in self.constants]
            return known[0] if known else self["AS_MASK"]

        return np.array([code(leaf) for leaf in self.types["smpc_tables"].leaves], np.uint8)


HOST = Build({})

ONE, RANGE, MAX_COUNT = HOST["ONE"], HOST["RANGE"], HOST["MAX_COUNT"]
MAX_WHEELS, MAX_MOVES = HOST["MAX_WHEELS"], HOST["MAX_MOVES"]
MAX_CONES, MAX_TORQUERS = HOST["MAX_CONES"], HOST["MAX_TORQUERS"]
MAX_ROWS, MAX_DELAY, PARAMETERS = HOST["ROWS"], HOST["DELAY"], HOST["PARAMETERS"]
IMPULSE_ONE = 1 << 16

TABLES, MEMORY = HOST.tables, HOST.memory
INPUT, OUTPUT, SIGNALS = (HOST.dtype(f"smpc_{name}") for name in ("input", "output", "signals"))
SI_INPUT, SI_OUTPUT = HOST.dtype("smpc_si_input"), HOST.dtype("smpc_si_output")


class Slot:
    """Where each signal starts in the QP's parameter vector."""

    WHEEL_SPEED = HOST["P_WHEEL_SPEED"]
    LAST_TORQUE = HOST["P_LAST_TORQUE"]
    ANGLE = HOST["P_ANGLE"]
    TARGET = HOST["P_TARGET"]
    ERROR = HOST["P_ERROR"]
    RATE_ERROR = HOST["P_RATE_ERROR"]
    RATE = HOST["P_RATE"]
    GYROSCOPIC = HOST["P_GYROSCOPIC"]
    ACCELERATION = HOST["P_ACCELERATION"]


class RowKind(IntEnum):
    FIRST_MOVE = HOST["ROW_FIRST_MOVE"]
    LATER_MOVE = HOST["ROW_LATER_MOVE"]
    WHEEL = HOST["ROW_WHEEL"]
    BODY = HOST["ROW_BODY"]


class Stage(IntFlag):
    ESTIMATE = HOST["ESTIMATE"]
    GOVERN = HOST["GOVERN"]
    CHECK_SENSORS = HOST["CHECK_SENSORS"]
    CONTROL = HOST["CONTROL"]
    CONTROLLER_ALONE = HOST["CONTROLLER_ALONE"]
    WHOLE_LOOP = HOST["WHOLE_LOOP"]


def refit(struct: Array, dtype: Any) -> Array:
    """A struct as another build has it. What only that build has is zero."""
    fitted = np.zeros(struct.shape, dtype)
    _copy_shared(struct, fitted)
    return fitted


def _copy_shared(source: Array, target: Array) -> None:
    shared: Any = (*map(slice, map(min, source.shape, target.shape)), ...)
    source, target = source[shared], target[shared]
    if not target.dtype.names:
        target[...] = source
        return
    for name in set(target.dtype.names) & set(source.dtype.names or ()):
        _copy_shared(source[name], target[name])


def serialise(struct: Array) -> bytes:
    """Its numbers in the order of their declaration, little-endian and with no padding."""
    return struct.astype(canonical(struct.dtype)).tobytes()


def canonical(dtype: Any) -> np.dtype[Any]:
    if dtype.subdtype:
        return np.dtype((canonical(dtype.base), dtype.shape))
    if dtype.names:
        return np.dtype([(name, canonical(dtype[name])) for name in dtype.names])
    return np.dtype(dtype.newbyteorder("<"))
