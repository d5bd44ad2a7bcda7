"""The record of one flight, and its CSV file."""

import csv
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TextIO

import numpy as np

from ..model.attitude import angle_between, conjugate, rotate
from ..model.vectors import Array
from ..scenario import Scenario
from ..space import sky_of

_SLICE = 4096  # rows


@dataclass(frozen=True, eq=False)
class Trajectory:
    """One row a control step. States are at the row's time; torque acts until the next row."""

    time: Array  # s
    attitude: Array  # (rows, 4), x y z w
    rate: Array  # (rows, 3), rad/s
    wheel_speeds: Array  # (rows, wheels), rad/s
    torque: Array  # (rows, wheels), N m, as it acted
    target: Array  # (rows, 4)
    reference: Array  # (rows, 4), the governor's
    status: Array  # the controller's flags
    governor_status: Array
    failed_wheels: Array  # bit 0 is wheel 1
    iterations: Array
    residual: Array
    position: Array | None = None  # (rows, 3), m, GCRS; these two in orbit
    field: Array | None = None  # (rows, 3), T, body frame
    dipoles: Array | None = None  # (rows, torquers), A m^2

    @property
    def pointing_error(self) -> Array:
        """The angle from the attitude to the target, in rad."""
        parts = (
            angle_between(self.attitude[r].T, self.target[r].T) for r in slices(len(self.time))
        )
        return np.concatenate(list(parts))

    def write_csv(self, file: TextIO) -> None:
        """Write every column, with numbers that round-trip."""
        wheels = range(1, self.torque.shape[1] + 1)
        columns = {
            "t": self.time,
            **_named(("qx", "qy", "qz", "qw"), self.attitude),
            **_named(("wx", "wy", "wz"), self.rate),
            **_named((f"wheel_speed_{wheel}" for wheel in wheels), self.wheel_speeds),
            **_named((f"torque_{wheel}" for wheel in wheels), self.torque),
            **_named((f"target_q{axis}" for axis in "xyzw"), self.target),
            **_named((f"reference_q{axis}" for axis in "xyzw"), self.reference),
            "pointing_error": self.pointing_error,
            "status": self.status,
            "governor_status": self.governor_status,
            "failed_wheels": self.failed_wheels,
            "iterations": self.iterations,
            "residual": self.residual,
        }
        for prefix, vectors in (("r", self.position), ("b", self.field)):
            columns |= {} if vectors is None else _named((prefix + x for x in "xyz"), vectors)
        if self.dipoles is not None:
            columns |= {f"dipole_{i}": column for i, column in enumerate(self.dipoles.T, start=1)}
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(columns)
        for rows in slices(len(self.time)):
            chunk = (column[rows].tolist() for column in columns.values())
            writer.writerows(zip(*chunk, strict=True))


def _named(names: Iterable[str], table: Array) -> dict[str, Array]:
    return dict(zip(names, table.T, strict=True))


@dataclass(frozen=True)
class Gap:
    """A time, in seconds, for which a recording lacks a signal."""

    signal: str
    start: float
    end: float

    def __str__(self) -> str:
        end = f"to {self.end:.4g} s" if np.isfinite(self.end) else "on"
        return f"{self.signal} is missing from {self.start:.4g} s {end}"


def slices(rows: int) -> Iterator[slice]:
    """So that work on a long flight takes little memory beside it."""
    return (slice(start, start + _SLICE) for start in range(0, rows, _SLICE))


def allocate(rows: int, scenario: Scenario) -> Trajectory:
    """A trajectory of zeros, to be filled in."""
    widths = {"attitude": 4, "rate": 3, "target": 4, "reference": 4}
    widths |= dict.fromkeys(("wheel_speeds", "torque"), scenario.wheel_count)
    widths |= dict.fromkeys(("position", "field"), 3 * scenario.has_orbit)
    widths["dipoles"] = len(scenario.torquers[1])
    flags = ("status", "governor_status", "failed_wheels", "iterations")
    columns = {name: np.zeros(rows, dtype=int) for name in flags}
    columns |= {name: np.zeros(rows) for name in ("time", "residual")}
    columns |= {name: np.zeros((rows, width)) for name, width in widths.items() if width}
    return Trajectory(**columns)


def place_in_orbit(scenario: Scenario, flight: Trajectory) -> Trajectory:
    """Fills in the position and the field, from the times and attitudes."""
    if flight.position is not None and flight.field is not None:
        sky = sky_of(scenario)
        for rows in slices(len(flight.time)):
            flight.position[rows] = sky.position(flight.time[rows]).T
            to_body = conjugate(flight.attitude[rows].T)
            flight.field[rows] = rotate(to_body, sky.field(flight.time[rows])).T
    return flight
