"""A scenario's cones, and what can be wrong with them."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..model.cones import Cones
from .orbit import has_orbit
from .schema.parameter import Keyed
from .schema.table import CONE_KINDS, MAX_CONES

Problems = Iterator[tuple[str, str]]

_WIDTHS = {"body": 3, "direction": 3, "angle": 1, "source": 1}


def _rows(values: Keyed, kind: str) -> dict[str, list[Any]]:
    """Each key that is given, with one entry a cone, or one for all."""
    given = {name: values[f"constraints.{kind}.{name}"] for name in _WIDTHS}
    return {
        name: [row[i : i + _WIDTHS[name]] for i in range(0, len(row), _WIDTHS[name])]
        for name, row in given.items()
        if row
    }


def _entries(values: Keyed, kind: str) -> list[dict[str, Any]]:
    rows = _rows(values, kind)
    count = max(map(len, rows.values()), default=0)
    return [
        {"direction": (0.0, 0.0, 0.0), "source": ("fixed",), "kind": kind}
        | {name: row[index % len(row)] for name, row in rows.items()}
        for index in range(count)
    ]


def read_cones(values: Keyed) -> Cones:
    entries = [entry for kind in CONE_KINDS for entry in _entries(values, kind)]

    def units(name: str) -> np.ndarray:
        rows = [entry[name] if any(entry[name]) else (1.0, 0.0, 0.0) for entry in entries]
        columns = np.reshape(rows, (-1, 3)).T
        return np.asarray(columns / np.linalg.norm(columns, axis=0))

    return Cones(
        units("body"),
        units("direction"),
        np.array([entry["angle"][0] for entry in entries]),
        np.array([entry["kind"] == "keep_in" for entry in entries], dtype=bool),
        tuple(entry["source"][0] for entry in entries),
    )


def cone_problems(values: Keyed) -> Problems:
    total = 0
    for kind in CONE_KINDS:
        section, rows = f"constraints.{kind}", _rows(values, kind)
        count = max(map(len, rows.values()), default=0)
        for name in ("body", "angle") if rows else ():
            if name not in rows:
                yield f"{section}.{name}", "is needed for each cone"
        for name, row in rows.items():
            if len(row) not in (1, count):
                yield f"{section}.{name}", f"has {len(row)} entries for {count} cones"
        for number, entry in enumerate(_entries(values, kind), start=1):
            for name in ("body", "direction") if entry["source"] == ("fixed",) else ("body",):
                if np.linalg.norm(entry[name]) < 1e-9:
                    yield f"{section}.{name}", f"cone {number} needs one, of any length but zero"
            if entry["source"] != ("fixed",) and not has_orbit(values):
                yield f"{section}.source", "needs an orbit: orbit.tle, or orbit.altitude"
        if (total := total + count) > MAX_CONES:
            yield section, f"makes {total} cones, and the core holds {MAX_CONES}"
        if count and values["spacecraft.free_axis"]:
            yield (
                section,
                "there is no way round it on spacecraft.free_axis; use constraints.max_rpy",
            )
    if values["governor.path"] == "fastest" and values["spacecraft.free_axis"]:
        yield "governor.path", "there is only one path on spacecraft.free_axis"
