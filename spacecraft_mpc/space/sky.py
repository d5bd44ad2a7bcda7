"""The ephemeris at any time, with its derivatives. Vectors are (3, times), in the GCRS and SI.

The libraries are asked on a grid, a stretch at a time, and a quintic spline joins their answers.
Only the last few stretches are kept, so memory does not grow with the flight.
"""

from collections.abc import Callable
from functools import lru_cache
from itertools import pairwise

import numpy as np
from scipy.interpolate import make_interp_spline

from ..model.earth import EARTH_RADIUS
from ..model.vectors import Array, cross, dot, norm
from ..scenario.orbit import Orbit
from .ephemeris import Ephemeris

GRID = 10.0  # s
STRETCH = 256 * GRID
_OVERLAP = 8 * GRID  # so that neighbours agree to rounding where they meet


class _Track:
    def __init__(self, source: Callable[[Array], Array]) -> None:
        self._source = source
        self._spline = lru_cache(maxsize=4)(self._fit)

    def __call__(self, times: Array, derivative: int = 0) -> Array:
        stretches = (times // STRETCH).astype(int)
        edges = [0, *(np.flatnonzero(np.diff(stretches)) + 1), len(times)]
        parts = [
            self._spline(int(stretches[start]))(times[start:end], derivative)
            for start, end in pairwise(edges)
        ]
        return np.vstack(parts).T

    def _fit(self, stretch: int) -> Callable[[Array, int], Array]:
        times = stretch * STRETCH + np.arange(-_OVERLAP, STRETCH + _OVERLAP + 1.0, GRID)
        return make_interp_spline(times, self._source(times), k=5)


class Sky:
    """`position` and `field` take times and, if wanted, the order of a derivative."""

    def __init__(self, orbit: Orbit, duration: float) -> None:
        ephemeris = Ephemeris(orbit)
        ephemeris.check(duration)
        self.position, self.field = _Track(ephemeris.positions), _Track(ephemeris.field)
        self._sun, self._site = _Track(ephemeris.sun), _Track(ephemeris.site)

    def to_sun(self, times: Array, derivative: int = 0) -> Array:
        return self._sun(times, derivative) - self.position(times, derivative)

    def to_site(self, times: Array, derivative: int = 0) -> Array:
        return self._site(times, derivative)[:3] - self.position(times, derivative)

    def towards(self, name: str, times: Array, derivative: int = 0) -> Array:
        """Of any length, along `sun`, `site`, `nadir`, `velocity` or the orbit's `normal`."""
        if name in ("sun", "site"):
            return (self.to_sun if name == "sun" else self.to_site)(times, derivative)
        if name == "nadir":
            return -self.position(times, derivative)
        if name == "velocity":
            return self.position(times, derivative + 1)
        motion = [self.position(times, order) for order in range(derivative + 2)]
        normal = cross(motion[0], motion[-1])
        return normal + cross(motion[1], motion[2]) if derivative == 2 else normal

    def is_eclipsed(self, times: Array) -> Array:
        """Whether the Sun's centre is behind a sphere of the Earth's equatorial radius."""
        position, sun = self.position(times), self.to_sun(times)
        return (dot(position, sun) < 0.0) & (norm(cross(position, sun)) < EARTH_RADIUS * norm(sun))

    def elevation(self, times: Array) -> Array:
        """Of the spacecraft above the site's horizon, in rad."""
        line = -self.to_site(times)
        return np.arcsin(np.clip(dot(line, self._site(times)[3:]) / norm(line), -1.0, 1.0))
