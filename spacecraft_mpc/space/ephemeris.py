"""What the libraries say of given times: seconds from the orbit's start. Vectors are GCRS rows.

UT1 is taken as UTC, which moves a ground site by 400 m at most, and a satellite not at all.
"""

from datetime import datetime, timedelta

import erfa
import numpy as np
from sgp4.api import SGP4_ERRORS, Satrec, jday

from ..errors import InputError
from ..model.earth import EARTH_RADIUS
from ..model.vectors import Array
from ..scenario.orbit import FIELD_YEARS, Orbit

_DAY = 86_400.0
_TT_AHEAD = 69.184 / _DAY  # of UTC, since 2017. A minute's error moves the Sun by 3 arcseconds
_LOWEST = EARTH_RADIUS + 60e3  # m; SGP4 goes on giving positions far below this
_OFF_POLE = 1e-6  # degrees; on it, the field's library divides by zero
_WGS84 = 1


class Ephemeris:
    def __init__(self, orbit: Orbit) -> None:
        self._orbit, start = orbit, orbit.start
        self._day, self._fraction = jday(
            *start.timetuple()[:5], start.second + start.microsecond / 1e6
        )
        self._satellite = Satrec.twoline2rv(*orbit.tle) if orbit.tle else None

    def check(self, duration: float) -> None:
        """Raises InputError if the satellite is down by the end. SGP4 may raise it again later."""
        if self._satellite:
            epoch = (self._orbit.epoch - self._orbit.start).total_seconds()
            self._teme(np.linspace(min(epoch, 0.0), duration, 4001))

    def positions(self, times: Array) -> Array:
        if self._satellite:
            # TEME is the true equator's frame, turned by sidereal time less the Earth's rotation.
            turn = erfa.gmst82(self._day, self._dates(times)) - self._rotation(times)
            return np.asarray(
                erfa.trxp(erfa.rz(-turn, self._true_equator(times)), self._teme(times))
            )
        orbit = self._orbit
        along = orbit.phase + orbit.mean_motion * times
        plane = erfa.rx(orbit.inclination, erfa.rz(orbit.raan, np.eye(3)))
        circle = np.cos(along)[:, None] * plane[0] + np.sin(along)[:, None] * plane[1]
        return np.asarray((EARTH_RADIUS + orbit.altitude) * circle)

    def sun(self, times: Array) -> Array:
        """From the Earth's centre, with no light time or aberration."""
        heliocentric, _ = erfa.epv00(self._day, self._dates(times) + _TT_AHEAD)
        return np.asarray(-heliocentric["p"] * erfa.DAU)

    def site(self, times: Array) -> Array:
        """Its position, and then its vertical."""
        latitude, longitude, altitude = self._orbit.site
        fixed = erfa.gd2gc(_WGS84, longitude, latitude, altitude), erfa.s2c(longitude, latitude)
        return np.hstack([erfa.trxp(self._earth(times), vector) for vector in fixed])

    def field(self, times: Array) -> Array:
        """IGRF-14, in tesla, with the coefficients of the middle time."""
        import ppigrf  # it brings pandas, which guidance can do without

        earth = self._earth(times)
        longitude, latitude, radius = erfa.p2s(erfa.rxp(earth, self.positions(times)))
        colatitude = np.clip(90.0 - np.degrees(latitude), _OFF_POLE, 180.0 - _OFF_POLE)
        date = self._orbit.start + timedelta(seconds=round(times.mean()))
        date = min(date.replace(microsecond=0), datetime(FIELD_YEARS[1], 1, 1))
        up, south, east = (
            1e-9 * part[0, :, None]
            for part in ppigrf.igrf_gc(radius / 1e3, colatitude, np.degrees(longitude), date)
        )
        fixed = (
            up * erfa.s2c(longitude, latitude)
            + south * erfa.s2c(longitude, latitude - 0.5 * np.pi)
            + east * erfa.s2c(longitude + 0.5 * np.pi, 0.0)
        )
        return np.asarray(erfa.trxp(earth, fixed))

    def _dates(self, times: Array) -> Array:
        return self._fraction + times / _DAY

    def _rotation(self, times: Array) -> Array:
        return np.asarray(erfa.era00(self._day, self._dates(times)))

    def _true_equator(self, times: Array) -> Array:
        return np.asarray(erfa.c2i00b(self._day, self._dates(times) + _TT_AHEAD))

    def _earth(self, times: Array) -> Array:
        """The matrices from the GCRS to the frame that turns with the Earth."""
        return np.asarray(erfa.rz(self._rotation(times), self._true_equator(times)))

    def _teme(self, times: Array) -> Array:
        assert self._satellite
        days = np.full(len(times), self._day)
        codes, kilometres, _ = self._satellite.sgp4_array(days, self._dates(times))
        is_down = (codes != 0) | ~(np.linalg.norm(kilometres, axis=1) * 1e3 > _LOWEST)
        if is_down.any():
            first = int(is_down.argmax())
            date = self._orbit.start + timedelta(seconds=float(times[first]))
            said = f" (SGP4: {SGP4_ERRORS[int(codes[first])]})" if codes[first] else ""
            raise InputError(f"the orbit has decayed by {date:%Y-%m-%d %H:%M} UTC{said}")
        return np.asarray(kilometres * 1e3)
