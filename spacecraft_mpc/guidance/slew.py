"""A slew as a nonlinear program: three durations and, at some knots, the body's rate and the
momentum that the wheels hold against each other, in their null space.

The acceleration is constant between knots. Each duration is shared by a group of intervals, so
that a short ramp beside a long coast keeps its detail. Every function takes a last axis of
candidates, so one call gives a whole Jacobian by differences.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.linalg import null_space

from ..design.guidance.margins import RESPONSE_ERROR
from ..design.guidance.planner import SlewLimits
from ..model import attitude
from ..model.signals import State, Target
from ..model.spacecraft import usable
from ..model.vectors import TINY, Array, cross, dot, norm

GROUPS = (5, 6, 5)  # intervals
_TRAIL = 1.25  # the governor's widening for lagging drives, with room for a body that is faster
_NEGLIGIBLE = 0.01  # of the wheels' momentum
_GROUP_OF = np.repeat(np.arange(len(GROUPS)), GROUPS)


@dataclass(frozen=True, eq=False)
class Request:
    """One run's present state, and a goal that keeps its rate."""

    limits: SlewLimits
    start: State
    goal: Target
    failed_wheels: int = 0
    authority: float = 1.0  # the share of the expected acceleration that the wheels deliver

    @property
    def directions(self) -> Array:
        given = self.goal.cone_directions
        return self.limits.cones.direction if given is None else given.reshape(-1, 3).T

    def directions_after(self, times: Array) -> Array:
        """(3, cones, points, candidates), as each cone goes on turning at its present rate."""
        directions, spins = self.directions[..., None, None], self.goal.cone_spins
        if spins is None:
            return directions
        turns = spins.reshape(-1, 3).T[..., None, None] * times
        return attitude.rotate(attitude.from_rotation_vector(turns), directions)

    def goal_after(self, time: Array | float) -> Array:
        return attitude.turned(self.goal.attitude, self.goal.rate * time)


@dataclass(frozen=True, eq=False)
class Motion:
    """At the knots and half way between them."""

    steps: Array  # (points - 1, candidates), s
    attitude: Array  # (4, points, candidates)
    rate: Array  # (3, points, candidates)
    idle: Array  # (spare wheels, knots, candidates): the null space's momentum, in `Slew.idle_unit`

    @property
    def times(self) -> Array:
        return np.cumsum(np.vstack([0.0 * self.steps[:1], self.steps]), axis=0)


class Slew:
    def __init__(self, request: Request) -> None:
        self.request, limits, start = request, request.limits, request.start
        self._limits, craft = limits, limits.craft
        failed = request.failed_wheels * craft.can_control(request.failed_wheels)
        working, envelope = usable(failed, craft.wheel_count), craft.envelope
        # Rows that measure a torque or a momentum against each face, where 1 is on it.
        torque, momentum = limits.torque * request.authority * working, limits.momentum * working
        self.torque_rows = envelope.normals / (envelope.shares @ torque)[:, None]
        self.momentum_rows = envelope.normals / (envelope.shares @ momentum)[:, None]
        self._least_torque = envelope.radius(torque)

        # A wheel's part is in seconds of its own torque, as the controller shares a load out.
        columns = (craft.wheel_axes * torque)[:, working]
        self._sharing, self._idling = np.linalg.pinv(columns), null_space(columns)
        self._fill_time = (momentum[working] / torque[working])[:, None, None]
        self.idle_unit = float(self._fill_time.mean())
        spins = craft.wheel_inertia[:, None] * start.wheel_speeds
        self.first_idle = self._idling.T @ (spins[working] / torque[working, None]) / self.idle_unit
        self._stranded = (craft.wheel_axes @ (spins * ~working[:, None]))[:, None]
        total = craft.inertia @ start.rate + craft.wheel_axes @ spins
        self._momentum = attitude.rotate(start.attitude, total)[:, None]  # inertial
        self.is_overfull = bool(np.abs(self.momentum_rows @ total).max() > 1.0)

        # An end may lie within a margin. The path then comes no closer than it does.
        ends = np.hstack([start.attitude, request.goal.attitude])
        self.end_margins = limits.cones.margins(ends, request.directions)
        self.kept = np.minimum(limits.cone_margins, self.end_margins.min(axis=1) - 1e-6)

    def motion(self, rates: Array, idle: Array, durations: Array) -> Motion:
        """From the rates at the inner knots, and the idle momentum at all but the first."""
        request, count = self.request, rates.shape[-1]
        first, last = (
            np.broadcast_to(rate[:, None], (3, 1, count))
            for rate in (request.start.rate, request.goal.rate)
        )
        rate = np.repeat(np.concatenate([first, rates, last], axis=1), 2, axis=1)
        rate = 0.5 * (rate[:, 1:] + rate[:, :-1])
        steps = np.repeat((durations / np.array(GROUPS)[:, None])[_GROUP_OF], 2, axis=0) / 2
        before, after = rate[:, :-1], rate[:, 1:]
        turns = 0.5 * (before + after) * steps + cross(before, after) * steps**2 / 12  # Magnus
        start = np.broadcast_to(request.start.attitude[:, None], (4, 1, count))
        idle = np.concatenate([np.repeat(self.first_idle[:, None], count, axis=2), idle], axis=1)
        return Motion(steps, _chain(start, attitude.from_rotation_vector(turns)), rate, idle)

    def miss(self, motion: Motion) -> Array:
        """The turn that is left at the end."""
        goal = self.request.goal_after(motion.steps.sum(axis=0))
        return attitude.rotation_between(goal, motion.attitude[:, -1])

    def room(self, motion: Motion) -> Array:
        """Every inequality, (rows, candidates). Each is of order one, and must not be negative."""
        count = motion.steps.shape[-1]
        return np.vstack([rows.reshape(-1, count) for rows in self._rooms(motion)])

    def _rooms(self, motion: Motion) -> Iterator[Array]:
        limits, craft, rate = self._limits, self._limits.craft, motion.rate
        momentum = attitude.rotate(attitude.conjugate(motion.attitude), self._momentum)
        gyroscopic = cross(rate, momentum)
        load = norm(gyroscopic) / self._least_torque
        stored = momentum - self._stranded - _times(craft.inertia, rate)
        idle = _times(self._idling, motion.idle) * self.idle_unit
        fullness = np.abs(_times(self._sharing, stored[:, ::2]) + idle) / self._fill_time
        yield np.maximum(fullness[:, :1], 1.0) - fullness[:, 1:]

        spans = 2.0 * motion.steps[::2]
        turning = _times(craft.free_inertia, np.diff(rate[:, ::2], axis=1) / spans)
        torque = np.diff(idle, axis=1) / spans - _times(self._sharing, turning)
        steering, left = _times(self._sharing, gyroscopic[:, ::2]), 1.0 - limits.droop * fullness
        is_steady = norm(self._momentum) * np.abs(self.momentum_rows).max() < _NEGLIGIBLE
        for ends in [slice(1, None)] + [slice(-1)] * bool(limits.droop or not is_steady):
            yield left[:, ends] - np.abs(torque - steering[:, ends])
        if not is_steady:
            yield limits.gyroscopic**2 - load[2:-1:2] ** 2
        if limits.reversal:
            changes = np.diff(torque, axis=1, prepend=0.0, append=0.0)
            apart = np.vstack([spans[:1], spans[1:] + spans[:-1], spans[-1:]]) / 2
            yield 2.0 * apart / limits.reversal - np.abs(changes)

        knots, bounded = rate[:, 2:-1:2], np.isfinite(limits.rate)
        yield 1.0 - np.abs(knots[bounded]) / limits.rate[bounded, None, None]
        if limits.zone:
            yield 1.0 - dot(knots, knots) / limits.speed**2
            yield from self._zone_rooms(motion, *limits.zone)
        if len(limits.cones):
            yield self._cone_rooms(motion, load)

    def _zone_rooms(self, motion: Motion, lower: Array, upper: Array) -> Iterator[Array]:
        angles, walled = attitude.to_rpy(motion.attitude[:, 1:-1]), np.isfinite(lower)
        ends = attitude.to_rpy(np.hstack([self.request.start.attitude, self.request.goal.attitude]))
        yield (angles - np.minimum(lower, ends.min(axis=1))[:, None, None])[walled]
        yield (np.maximum(upper, ends.max(axis=1))[:, None, None] - angles)[walled]

    def _cone_rooms(self, motion: Motion, load: Array) -> Array:
        """The governor's own test: braking from any point must stay out of every cone."""
        limits, cones, rate = self._limits, self._limits.cones, motion.rate[:, 1:-1]
        braking = (
            limits.braking * (1.0 - limits.droop) * (1.0 - np.minimum(load, limits.gyroscopic))
        )
        braking = braking[1:-1]
        time = np.abs(_times(self.torque_rows @ limits.craft.free_inertia, rate)).max(axis=0)
        speed = norm(rate) + TINY
        arc = np.minimum(speed * (0.5 * time / braking + limits.reversal), np.pi)
        axis, body = (rate / speed)[:, None], cones.barred_body[..., None, None]
        inverse = attitude.conjugate(motion.attitude[:, None, 1:-1])
        direction = attitude.rotate(inverse, self.request.directions_after(motion.times[1:-1]))
        fixed = dot(axis, body) * dot(axis, direction)
        level, rising = dot(body, direction) - fixed, dot(cross(axis, body), direction)
        peak = np.maximum(level, level * np.cos(arc) + rising * np.sin(arc))
        is_within = (rising > 0.0) & (rising * np.cos(arc) < level * np.sin(arc))
        peak = fixed + np.where(is_within, np.hypot(level, rising), peak)
        # Between two points, the path and the cone's edge may each bend by this much.
        edge, step = (cones.barred_angle + self.kept)[:, None, None], motion.steps
        sag = (speed * np.maximum(step[1:], step[:-1])) ** 2 / 8.0 * (1.0 + 1.0 / np.sin(edge))
        drift = 2.0 * arc * np.minimum(limits.cone_rates[:, None, None] / speed, 1.0)
        mislead = RESPONSE_ERROR * limits.lag * speed
        edge = np.minimum(edge + sag + drift + mislead, 0.5 * (edge + np.pi))
        trail = (_TRAIL * limits.lag * speed) ** 2 * (0.5 * np.maximum(np.cos(edge), 0.0) + 0.25)
        return np.asarray((np.cos(edge) - trail - peak) / np.sin(edge))


def _times(matrix: Array, vectors: Array) -> Array:
    return np.asarray(np.einsum("ij,j...->i...", matrix, vectors))


def _chain(start: Array, turns: Array) -> Array:
    """The start, and the attitude after each turn, by doubling the span of every product."""
    chain, span = np.concatenate([start, turns], axis=1), 1
    while span < chain.shape[1]:
        chain[:, span:] = attitude.multiply(chain[:, :-span], chain[:, span:])
        span *= 2
    return chain
