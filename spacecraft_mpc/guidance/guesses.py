"""Paths for the optimiser to start from. Cones make the problem non-convex, so it needs several.

Each is exp(s r + s (1 - s) (b + (1 - 2 s) c)) for s from 0 to 1, with r the short way or the long.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ..model import attitude
from ..model.vectors import TINY, Array, norm
from .slew import GROUPS, Slew

_BENT_PATHS, _POINTS = 600, 25
_NUDGE = np.array([0.11, -0.07, 0.05])  # of the turn: a principal axis is a saddle of the time
_ALIKE = 0.8  # rad; paths that stay this close lead to the same optimum
_PENALTY = 3.0  # of the time, for each radian into a wall


@dataclass(frozen=True, eq=False)
class Guess:
    rates: Array  # (3, inner knots)
    idle: Array  # (spare wheels, knots after the first)
    durations: Array
    cost: float  # a rough time


def guesses(slew: Slew) -> Iterator[Guess]:
    """The most promising first, and no two alike."""
    request, limits = slew.request, slew.request.limits
    ways, bends, twists = _shapes(slew)
    along = np.linspace(0.0, 1.0, _POINTS)[:, None]
    paths = _attitudes(
        request.start.attitude, ways[:, None], bends[:, None], twists[:, None], along
    )
    ramps, coasts = _times(slew, paths)

    margins = limits.cones.margins(paths, request.directions) - slew.kept[:, None, None]
    depth = -margins.min(axis=(0, 1), initial=0.0)
    if limits.zone:
        angles, (lower, upper) = attitude.to_rpy(paths), (x[:, None, None] for x in limits.zone)
        depth += np.maximum(lower - angles, angles - upper).max(axis=(0, 1), initial=0.0)
    costs = (2.0 * ramps + coasts) * (1.0 + _PENALTY * depth)
    while np.isfinite(costs[best := int(costs.argmin())]):
        way, bend, twist = (x[:, best : best + 1] for x in (ways, bends, twists))
        yield _timed(slew, way, bend, twist, ramps[best], coasts[best], costs[best])
        apart = attitude.angle_between(paths, paths[..., best : best + 1]).max(axis=0)
        costs[apart < _ALIKE] = np.inf


def _shapes(slew: Slew) -> tuple[Array, Array, Array]:
    request = slew.request
    turn = attitude.rotation_between(request.start.attitude, request.goal.attitude)
    angle, random = float(norm(turn)[0]) + TINY, np.random.default_rng(0)
    ways = np.repeat(turn, _BENT_PATHS, axis=1)
    ways[:, 1::4] *= 1.0 - 2.0 * np.pi / angle
    sizes = np.linspace(0.0, 1.0, _BENT_PATHS) ** 1.5
    bends, twists = random.normal(size=(2, 3, _BENT_PATHS)) * sizes * 3.0
    return ways, bends + angle * _NUDGE[:, None], twists * random.uniform(size=_BENT_PATHS)


def _attitudes(start: Array, way: Array, bend: Array, twist: Array, along: Array) -> Array:
    turn = along * (way + (1.0 - along) * (bend + (1.0 - 2.0 * along) * twist))
    return attitude.turned(start.reshape(4, *[1] * (turn.ndim - 1)), turn)


def _times(slew: Slew, paths: Array) -> tuple[Array, Array]:
    """Of one ramp and of the coast, as if each path were straight but for a load from its bends."""
    limits = slew.request.limits
    turns = attitude.rotation_between(paths[:, :-1], paths[:, 1:])

    def length(rows: Array, vectors: Array) -> Array:
        return np.asarray(np.abs(np.einsum("ij,j...->i...", rows, vectors)).max(axis=0).sum(axis=0))

    to_torque = slew.torque_rows @ limits.craft.free_inertia
    bending = 0.25 * len(turns[0]) * length(to_torque, np.diff(turns, axis=1))
    push = np.hypot(length(to_torque, turns), bending)
    to_rate = np.vstack([slew.momentum_rows @ limits.craft.inertia, np.diag(1.0 / limits.rate)])
    cruise = np.maximum(length(to_rate, turns), norm(turns).sum(axis=0) / limits.speed)
    cruise = np.maximum(cruise, np.sqrt(push))
    ramps = push / (cruise + TINY)
    halt = np.abs(to_torque @ (slew.request.start.rate - slew.request.goal.rate)).max()
    return np.maximum(ramps, halt) + limits.reversal, cruise - ramps


def _timed(
    slew: Slew, way: Array, bend: Array, twist: Array, ramp: float, coast: float, cost: float
) -> Guess:
    total = 2.0 * ramp + coast
    edge = min(ramp, total / 3.0)
    durations = np.array([edge, total - 2.0 * edge, edge])
    times = np.cumsum(np.repeat(durations / GROUPS, GROUPS))[:-1]
    speed = np.minimum(np.minimum(times, total - times) / ramp, 1.0) / (ramp + coast)
    ramped = (
        0.5 * (np.minimum(times, ramp) ** 2 - np.maximum(times - ramp - coast, 0.0) ** 2) / ramp
    )
    along, step = (ramped + np.maximum(times - ramp, 0.0)) / (ramp + coast), 1e-5
    start, idle = slew.request.start.attitude, np.repeat(slew.first_idle, sum(GROUPS), axis=1)
    here, next_ = (_attitudes(start, way, bend, twist, s) for s in (along, along + step))
    return Guess(attitude.rotation_between(here, next_) / step * speed, idle, durations, cost)
