"""Tables as JSON, so that a flight can be repeated without designing them again."""

import json
import math
import zlib
from dataclasses import asdict
from typing import Any

import numpy as np

from ..model.vectors import Array
from ..version import __version__
from . import layout
from .scales import Scales
from .tables import Tables

CORE = __version__
"""The name of this core. A release whose law or tables differ freezes it under released/."""


def to_json(tables: Tables) -> str:
    fields = {
        "core": CORE,
        "scales": asdict(tables.scales),
        "own_scales": asdict(tables.own_scales),
        "residual_unit": tables.residual_unit,
        "tables": _plain(layout.refit(tables.struct, tables.build.tables)),
    }
    return json.dumps(fields, separators=(",", ":"))


def name_of(text: str) -> str:
    """What a report calls the tables that this text holds."""
    return f"{zlib.crc32(text.encode()):08x}"


def from_json(text: str) -> Tables:
    """Raises ValueError for tables that the core would refuse."""
    try:
        stored, struct = json.loads(text), np.zeros((), layout.TABLES)
        _fill(struct, stored["tables"])
        scales = [Scales.from_json(stored[name]) for name in ("scales", "own_scales")]
        tables = Tables(struct, scales[0], scales[1], float(stored["residual_unit"]))
        is_sound = tables.is_sound and all(_fits(one, tables) for one in scales)
    except (TypeError, LookupError, AttributeError, OverflowError, RecursionError) as error:
        raise ValueError(f"they are not tables: {error!r}") from error
    if not is_sound:
        raise ValueError("an entry of the tables is out of range")
    return tables


def _fits(scales: Scales, tables: Tables) -> bool:
    controller = tables["controller"]
    return bool(
        len(scales.torque) == len(scales.wheel_speed) == controller["wheel_count"]
        and len(scales.dipole) == tables["magnets"]["count"] <= layout.MAX_TORQUERS
        and len(scales.move_lengths) == controller["move_count"]
        and all(type(length) is int and length > 0 for length in scales.move_lengths)
        and all(0.0 < v < math.inf for values, _ in scales.described().values() for v in values)
        and scales.struct is not None
    )


def _plain(values: Array) -> Any:
    names = values.dtype.names
    return {name: _plain(values[name]) for name in names} if names else values.tolist()


def _fill(values: Any, stored: Any) -> None:
    if values.dtype.names:
        for name, field in stored.items():
            _fill(values[name], field)
    else:
        values[(*map(slice, np.shape(stored)), ...)] = np.array(stored, values.dtype)
