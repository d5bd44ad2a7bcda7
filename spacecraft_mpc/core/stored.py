"""Tables as JSON, so that a flight can be repeated without designing them again.

Fields go by name, and one that is missing is zero. So tables that were stored before a field
existed still load.
"""

import json
import math
import zlib
from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import numpy as np

from ..model.vectors import Array
from . import layout
from .scales import Scales
from .tables import EstimatorTables, GovernorTables, Tables

_MAX_ITERATIONS = 100_000


def to_json(tables: Tables) -> str:
    structs = {
        "settings": tables.trimmed_settings,
        "blocks": tables.blocks,
        "rows": tables.rows,
        "coefficients": tables.coefficients,
        "rig": tables.trimmed_rig,
        "governor": tables.governor.trimmed,
        "estimator": tables.estimator.settings,
    }
    units = {"scales": asdict(tables.scales), "residual_unit": tables.residual_unit}
    return json.dumps(units | {k: _plain(v) for k, v in structs.items()}, separators=(",", ":"))


def name_of(text: str) -> str:
    """What a report calls the tables that this text holds."""
    return f"{zlib.crc32(text.encode()):08x}"


def from_json(text: str) -> Tables:
    """Raises ValueError for tables that would lead the core outside its arrays."""
    try:
        stored = json.loads(text)
        units: Any = {k: tuple(v) if type(v) is list else v for k, v in stored["scales"].items()}
        scales = Scales(**units)
        rig = _struct(stored["rig"], layout.RIG, ())
        governor = _struct(stored["governor"], layout.GOVERNOR, ())
        tables = Tables(
            settings=_struct(stored["settings"], layout.SETTINGS, ()),
            blocks=_struct(stored["blocks"], layout.BLOCK, len(stored["blocks"]["row_count"])),
            rows=_struct(stored["rows"], layout.ROW, len(stored["rows"]["kind"])),
            coefficients=np.array(stored["coefficients"], np.int32).ravel(),
            rig=rig,
            governor=GovernorTables(governor, rig["predictor"], scales),
            estimator=EstimatorTables(_struct(stored["estimator"], layout.ESTIMATOR, ()), scales),
            residual_unit=float(stored["residual_unit"]),
        )
        is_sound = all(_conditions(tables))
    except (TypeError, LookupError, AttributeError, OverflowError, RecursionError) as error:
        raise ValueError(f"they are not tables: {error!r}") from error
    if not is_sound:
        raise ValueError("an entry of the tables is out of range")
    return tables


def _plain(values: Array) -> Any:
    names = values.dtype.names
    return {name: _plain(values[name]) for name in names} if names else values.tolist()


def _struct(stored: dict[str, Any], dtype: Any, shape: Any) -> Array:
    struct = np.zeros(shape, dtype)
    _fill(struct, stored)
    return struct


def _fill(values: Any, stored: Any) -> None:
    if values.dtype.names:
        for name, field in stored.items():
            _fill(values[name], field)
    else:
        values[(*map(slice, np.shape(stored)), ...)] = np.array(stored, values.dtype)


def _within(values: Any, least: float, most: float) -> bool:
    return bool(np.all((least <= np.asarray(values)) & (np.asarray(values) <= most)))


def _exponents(values: Array) -> Iterator[Array]:
    for name in values.dtype.names or ():
        yield from [values[name]] if name == "exponent" else _exponents(values[name])


def _conditions(tables: Tables) -> Iterator[object]:
    """Each may rely on those before it."""
    settings, governor, scales = tables.settings, tables.governor.settings, tables.scales
    wheels, moves = int(settings["wheel_count"]), len(scales.move_lengths)
    is_flight = not scales.takes_angles
    yield 1 <= wheels == len(scales.torque) == len(scales.wheel_speed) <= layout.MAX_WHEELS
    yield all(0.0 < v < math.inf for values, _ in scales.described().values() for v in values)
    yield bool(settings["formulation"] == governor["formulation"] == is_flight)
    yield _within(settings["solver"], 0, len(layout.SOLVERS) - 1)
    yield _within(settings["max_iterations"], 1, _MAX_ITERATIONS) and settings["tolerance"] > 0
    yield bool(settings["move_count"] == moves <= layout.MAX_MOVES)
    yield _within(governor["horizon"], max(moves, 1), layout.MAX_HORIZON)
    yield all(type(length) is int and length > 0 for length in scales.move_lengths)
    yield bool(governor["slew"]["wheel_count"] == wheels * is_flight)
    yield _within(governor["slew"]["face_count"], 0, layout.MAX_FACES)
    yield _within(governor["cones"]["count"], 0, layout.MAX_CONES)
    yield bool(tables.rig["magnets"]["count"] == len(scales.dipole) <= layout.MAX_TORQUERS)
    yield int(tables.rig["predictor"]["wheel_count"]) in (0, wheels)
    yield _within(tables.rig["predictor"]["delay"], 0, layout.MAX_DELAY)
    structs = (*tables.parts, governor, tables.estimator.settings)
    yield all(_within(exponents, 0, 30) for part in structs for exponents in _exponents(part))
    yield _within(tables.rows["wheel"], 0, wheels - 1)
    yield bool(settings["block_count"] == len(tables.blocks) > 0)
    for index, block in enumerate(tables.blocks):
        yield min(block.tolist()) >= 0 and block["hard_row_count"] <= block["row_count"]
        yield _within(block["variable_count"], 1, layout.MAX_VARIABLES)
        yield _within(block["parameter_count"], 1, layout.PARAMETERS)
        yield _within(block["row_count"], 1, min(layout.MAX_ROWS, len(tables.rows)))
        rows, slots, offsets, normals = tables.block(index)
        yield offsets.shape == (len(rows), block["parameter_count"])
        yield normals.shape == (block["row_count"], block["variable_count"])
        yield _within(slots, 0, layout.PARAMETERS - 1)
        yield np.count_nonzero(rows["kind"] == layout.RowKind.FIRST_MOVE) <= wheels
    yield _within(tables.blocks["failed_wheels"], 0, 255) and tables.warm_rows <= layout.MAX_ROWS
