"""A scenario's timeline of pointing modes, and what can be wrong with it."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from ..model.vectors import Array
from .schema.parameter import Keyed

Problems = Iterator[tuple[str, str]]

_SECTION = "reference.pointing"
_WIDTHS = {"target": 1, "second_target": 1, "axis": 3, "second_axis": 3}
_USUAL_SECOND = {"sun": "normal", "velocity": "nadir"}
_LEAST_SINE = 0.01


@dataclass(frozen=True, eq=False)
class Mode:
    """`axis` points at `target`, and `second_axis` as near to `second_target` as that leaves it."""

    start: float  # s
    target: str
    second_target: str
    axis: Array  # unit vectors in the body frame
    second_axis: Array


def _rows(values: Keyed, name: str) -> list[Any]:
    given, width = values[f"{_SECTION}.{name}"] or (), _WIDTHS[name]
    return [given[i : i + width] if width > 1 else given[i] for i in range(0, len(given), width)]


def read_modes(values: Keyed) -> list[Mode]:
    """In order of time. Before the first, the target is the reference's own attitude."""
    targets, times = _rows(values, "target"), values[f"{_SECTION}.times"] or ()
    modes = []
    for index, start in enumerate((0.0,) * (len(targets) - len(times)) + times):
        own = {n: rows[index % len(rows)] for n in _WIDTHS if (rows := _rows(values, n))}
        axis = np.array(own["axis"]) / np.linalg.norm(own["axis"])
        second = np.array(own.get("second_axis", np.eye(3)[np.abs(axis).argmin()]))
        usual = _USUAL_SECOND.get(own["target"], "velocity")
        second_target = own.get("second_target", usual)
        if second_target == own["target"] and len(_rows(values, "second_target")) < len(targets):
            second_target = usual  # one for all the modes cannot serve that of its own name
        modes.append(
            Mode(start, own["target"], second_target, axis, second / np.linalg.norm(second))
        )
    return modes


def pointing_problems(values: Keyed) -> Problems:
    count, times = len(_rows(values, "target")), values[f"{_SECTION}.times"] or ()
    if not count:
        for name in ("times", "second_target", "second_axis"):
            if values[f"{_SECTION}.{name}"]:
                yield f"{_SECTION}.{name}", f"needs {_SECTION}.target"
        return
    if values["reference.waypoints.times"] or any(values["reference.sinusoid.amplitude"]):
        yield f"{_SECTION}.target", "cannot go with reference.waypoints or reference.sinusoid"
    if len(times) not in (count, count - 1):
        yield f"{_SECTION}.times", f"has {len(times)} values for {count} targets"
    for name in _WIDTHS:
        rows = _rows(values, name)
        if len(rows) not in (0, 1, count):
            yield f"{_SECTION}.{name}", f"has {len(rows)} entries for {count} targets"
        if "axis" in name and rows and np.linalg.norm(rows, axis=1).min() < 1e-9:
            yield f"{_SECTION}.{name}", "has no length"
    modes = read_modes(values)
    if any(first.start >= second.start for first, second in pairwise(modes)):
        yield f"{_SECTION}.times", "must increase"
    for mode in modes:
        if mode.target == mode.second_target:
            yield f"{_SECTION}.second_target", f"must differ from the target, {mode.target}"
        if np.linalg.norm(np.cross(mode.axis, mode.second_axis)) < _LEAST_SINE:
            yield f"{_SECTION}.second_axis", f"must not lie along {_SECTION}.axis"
        for name in (
            ("latitude", "longitude") if "site" in (mode.target, mode.second_target) else ()
        ):
            if values[f"{_SECTION}.site.{name}"] is None:
                yield f"{_SECTION}.site.{name}", "is needed to point at the site"
