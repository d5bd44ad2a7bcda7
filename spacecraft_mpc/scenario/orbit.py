"""A scenario's orbit and magnetorquers, and what can be wrong with them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from ..model.earth import EARTH_GM, EARTH_RADIUS
from .schema.parameter import Keyed
from .schema.table import MAX_TORQUERS, PARAMETERS
from .schema.tle import tle_epoch

Problems = Iterator[tuple[str, str]]

FIELD_YEARS = (1900, 2030)
_CIRCLE = ("altitude", "inclination", "raan", "phase")
_CIRCLES_START = datetime(2026, 1, 1)
_FRESH_DAYS = 14
_NEED_AN_ORBIT = (
    *("orbit.start", "orbit.inclination", "orbit.raan", "orbit.phase", "orbit.air_density"),
    *("orbit.solar_activity", "reference.pointing.target", "magnetorquers.max_dipole"),
    *("plant.residual_dipole", "plant.box"),
)


@dataclass(frozen=True)
class Orbit:
    """A TLE or else a circle, whose angles are in the GCRS. Dates are in UTC."""

    tle: tuple[str, ...]
    start: datetime
    altitude: float  # m, above the equator
    inclination: float
    raan: float
    phase: float  # from the ascending node
    site: tuple[float, float, float]  # latitude, longitude and altitude

    @property
    def epoch(self) -> datetime:
        return tle_epoch(self.tle[0]) if self.tle else self.start

    @property
    def mean_motion(self) -> float:
        """In rad/s."""
        if self.tle:
            return float(self.tle[1][52:63]) * 2.0 * math.pi / 86_400.0
        return math.sqrt(EARTH_GM / (EARTH_RADIUS + self.altitude) ** 3)

    @property
    def fastest_turn(self) -> float:
        """The rate of nadir at perigee, in rad/s. The velocity turns no faster."""
        eccentricity = float(f"0.{self.tle[1][26:33]}") if self.tle else 0.0
        return self.mean_motion * math.sqrt((1.0 + eccentricity) / (1.0 - eccentricity) ** 3)


def has_orbit(values: Keyed) -> bool:
    return bool(values["orbit.tle"] or values["orbit.altitude"])


def read_orbit(values: Keyed) -> Orbit:
    tle, given = values["orbit.tle"] or (), values["orbit.start"]
    start = tle_epoch(tle[0]) if tle else _CIRCLES_START
    altitude, inclination, raan, phase = (values[f"orbit.{name}"] or 0.0 for name in _CIRCLE)
    latitude, longitude, height = (
        values[f"reference.pointing.site.{name}"] or 0.0
        for name in ("latitude", "longitude", "altitude")
    )
    return Orbit(
        tle,
        datetime.fromisoformat(given[:-1]) if given else start,
        altitude,
        math.radians(float(tle[1][8:16])) if tle else inclination,
        raan,
        phase,
        (latitude, longitude, height),
    )


def _is_set(values: Keyed, key: str) -> bool:
    return bool(values[key] != PARAMETERS[key].default)


def orbit_problems(values: Keyed) -> Problems:
    if not has_orbit(values):
        for key in (key for key in _NEED_AN_ORBIT if _is_set(values, key)):
            yield key, "needs an orbit: orbit.tle, or orbit.altitude for a circle"
    elif values["spacecraft.free_axis"] or any(values["plant.imbalance"]):
        key = "spacecraft.free_axis" if values["spacecraft.free_axis"] else "plant.imbalance"
        yield key, "is for a rig on the ground, and cannot go with an orbit"
    for name in _CIRCLE if values["orbit.tle"] else ():
        if _is_set(values, f"orbit.{name}"):
            yield f"orbit.{name}", "is for a circle; give either this or orbit.tle"
    offset, box = values["plant.centre_of_mass"], values["plant.box"] or (0.0, 0.0, 0.0)
    if any(2.0 * abs(part) > edge for part, edge in zip(offset, box, strict=True)):
        yield "plant.centre_of_mass", "must lie within plant.box"
    if values["plant.specular"] + values["plant.diffuse"] > 1.0:
        yield "plant.specular", "and plant.diffuse together must not exceed 1"
    yield from _torquer_problems(values)


def _torquer_problems(values: Keyed) -> Problems:
    limits, axes = values["magnetorquers.max_dipole"], values["magnetorquers.axes"]
    if not limits:
        for key in ("magnetorquers.axes", "magnetorquers.gain", "sensors.field_noise"):
            if _is_set(values, key):
                yield key, "needs magnetorquers.max_dipole"
        return
    lengths = np.linalg.norm(np.reshape(axes, (-1, 3)), axis=1)
    if len(lengths) > MAX_TORQUERS:
        yield (
            "magnetorquers.axes",
            f"has {len(lengths)} torquers, and the core takes {MAX_TORQUERS}",
        )
    if lengths.min() < 1e-6:
        yield "magnetorquers.axes", f"the axis of torquer {lengths.argmin() + 1} has no length"
    if len(limits) not in (1, len(lengths)):
        yield "magnetorquers.max_dipole", f"has {len(limits)} values for {len(lengths)} torquers"
    if values["controller.arithmetic"] == "float":
        yield "magnetorquers.max_dipole", "are driven by the core; set controller.arithmetic: fixed"


def orbit_doubts(values: Keyed) -> Problems:
    if not has_orbit(values):
        return
    orbit = read_orbit(values)
    days = (orbit.start - orbit.epoch).total_seconds() / 86_400.0
    if abs(days) > _FRESH_DAYS:
        side = "after" if days > 0 else "before"
        cause = f"is {abs(days):.0f} days {side} the TLE's epoch, so the position may be far out"
        yield "orbit.start", cause
    if orbit.start.year >= FIELD_YEARS[1]:
        yield "orbit.start", f"is past the end of IGRF-14, so the field is that of {FIELD_YEARS[1]}"
