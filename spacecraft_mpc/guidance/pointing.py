"""Pointing one axis at something in the sky, and a second as near as can be to something else.

A *jet* is a vector with its first two derivatives, (3, 3, times), so rates and accelerations are
exact. Where the two directions line up, the second would flip the spacecraft round in no time. So
near each such alignment, the second direction is moved aside, on a smooth bump.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.spatial.transform import Rotation

from ..model import attitude
from ..model.signals import Target
from ..model.vectors import TINY, Array, cross, dot, norm, total
from ..scenario.pointing import Mode
from ..space.sky import Sky

_SEARCH_STEP, _SEARCH_SPAN = 10.0, 2560.0  # s
_BERTHS = (0.05, 0.35)  # rad; the least and the most by which the directions are kept apart
_REACH = 2.5  # berths, to each side of an alignment
_LONGEST_BUMP = 1000.0  # s, to each side
_TIE_BREAK = 1e-9  # of the orbit's normal, for directions that line up for good


@dataclass(frozen=True, eq=False)
class _Alignment:
    time: float
    reach: float  # s
    aside: Array  # (3, 1), at its peak

    def jet(self, times: Array) -> Array:
        """Of (1 - x^2)^3, which ends with no slope or bend."""
        x = np.clip((times - self.time) / self.reach, -1.0, 1.0)
        rest = 1.0 - x * x
        slope, bend = -6.0 * x * rest * rest, 6.0 * rest * (5.0 * x * x - 1.0)
        bump = np.array([rest * rest * rest, slope / self.reach, bend / self.reach**2])
        return np.asarray(bump[:, None] * self.aside)


class Pointing:
    """`twist_rate` is how fast the spacecraft can comfortably be turned about the first axis."""

    def __init__(self, sky: Sky, mode: Mode, twist_rate: float) -> None:
        self._sky, self._mode, self._twist_rate = sky, mode, twist_rate
        across = np.cross(mode.axis, mode.second_axis)
        across /= np.linalg.norm(across)
        triad = Rotation.from_matrix([mode.axis, np.cross(across, mode.axis), across])
        self._body_to_triad = triad.as_quat()[:, None]
        self._alignments = lru_cache(maxsize=4)(self._find_alignments)

    def over(self, times: Array) -> Target:
        """With a last axis of times, which must increase."""
        first, second = self._directions(times)
        second = second + _TIE_BREAK * self._direction("normal", times)
        spans = np.array([times[0] - _LONGEST_BUMP, times[-1] + _LONGEST_BUMP]) // _SEARCH_SPAN
        for span in range(int(spans[0]), int(spans[1]) + 1):
            for alignment in self._alignments(span):
                second = second + alignment.jet(times)
        third = _unit(_cross(first, second))
        axes = np.array([first, _cross(third, first), third])
        turn = attitude.multiply(_quaternion(axes[:, 0]), self._body_to_triad)
        rate, acceleration = (
            attitude.rotate(
                attitude.conjugate(turn),
                0.5 * total(np.array([cross(a[0], a[order]) for a in axes])),
            )
            for order in (1, 2)
        )
        return Target(turn, rate, acceleration)

    def _direction(self, name: str, times: Array) -> Array:
        return _unit(np.array([self._sky.towards(name, times, order) for order in range(3)]))

    def _directions(self, times: Array) -> tuple[Array, Array]:
        mode = self._mode
        return self._direction(mode.target, times), self._direction(mode.second_target, times)

    def _find_alignments(self, span: int) -> list[_Alignment]:
        times = span * _SEARCH_SPAN + np.arange(-1, _SEARCH_SPAN / _SEARCH_STEP + 1) * _SEARCH_STEP
        apart = norm(_cross(*self._directions(times))[0])
        is_least = (apart[1:-1] <= apart[:-2]) & (apart[1:-1] < apart[2:]) & (apart[1:-1] < 0.5)
        found = (self._alignment_near(time) for time in times[1:-1][is_least])
        return [alignment for alignment in found if alignment]

    def _alignment_near(self, time: float) -> _Alignment | None:
        for _ in range(4):  # Newton's steps to the closest approach
            first, second = self._directions(np.array([time]))
            miss, closing, _ = _cross(_cross(first, second), first)
            step = dot(miss, closing)[0] / (dot(closing, closing)[0] + TINY)
            time -= float(np.clip(step, -_SEARCH_STEP, _SEARCH_STEP))
        aside = cross(first[0], closing)
        speed = float(norm(aside)[0]) + TINY
        berth, side = (
            float(np.clip(speed / self._twist_rate, *_BERTHS)),
            dot(miss, aside)[0] / speed,
        )
        if abs(side) >= berth or speed * _LONGEST_BUMP < 0.1 * berth:
            return None
        reach = min(_REACH * berth / speed, _LONGEST_BUMP)
        return _Alignment(time, reach, aside / speed * np.copysign(berth - abs(side), side))


def _cross(a: Array, b: Array) -> Array:
    slope = cross(a[1], b[0]) + cross(a[0], b[1])
    bend = cross(a[2], b[0]) + 2.0 * cross(a[1], b[1]) + cross(a[0], b[2])
    return np.array([cross(a[0], b[0]), slope, bend])


def _unit(jet: Array) -> Array:
    value, slope, bend = jet / (norm(jet[0]) + TINY)
    growth = dot(value, slope)
    turning = slope - growth * value
    curving = bend - 2.0 * growth * turning - (dot(turning, slope) + dot(value, bend)) * value
    return np.array([value, turning, curving])


def _quaternion(axes: Array) -> Array:
    """Of the matrices whose columns are these axes, (axis, component, times)."""
    return np.asarray(Rotation.from_matrix(axes.T).as_quat().T)
