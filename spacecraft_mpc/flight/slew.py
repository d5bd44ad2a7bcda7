"""One period of a time-optimal eigenaxis slew, from any state.

The law asks for the highest rate towards the target from which the wheels can still stop on
it, and accelerates to that rate within the torque envelope. From rest this is bang-coast-bang
about one axis. Being feedback, it also serves a tumble, a new target and a moving one.
"""

from dataclasses import dataclass

import numpy as np

from ..design.tuning import ramp_steps, tune, weakest_acceleration
from ..guidance.targets import Target
from ..guidance.zone import Zone, zone_of
from ..model import attitude
from ..model.envelope import Envelope, reach
from ..model.vectors import TINY, Array, apply, cross, norm
from ..scenario import Scenario

_BRAKING_SHARE = 0.97  # of the planned torque; the rest corrects the approach
_GYROSCOPIC_SHARE = 0.75  # of the planned torque; the rate is capped to stay within it
_MEAN_LOAD = 0.76  # that term fades while braking, and costs as much as this share of it held
_TUMBLE_SHARE = 0.85  # of the torque; a larger gyroscopic term is not cancelled
_RAMP_SHARE = 0.8  # of the torque rate limit
_RATE_SHARE = 0.98  # of the body rate limit
_ZONE_SHARE = 0.75  # of the planned torque, as an overshoot could leave the zone
_INERTIA_ERROR = 0.25
_CREEP_SHARE = 0.03  # of a rate or torque, always allowed, so that no plan stalls
_BRAKING_SWING = 1.6  # momentum limits that a wheel can be counted on to give while braking


@dataclass(frozen=True)
class Motion:
    """A point of the reference, with the acceleration that led to it."""

    attitude: Array
    rate: Array
    acceleration: Array


@dataclass(frozen=True)
class Resources:
    """What each run can plan with."""

    momentum: Array  # (3, runs), of body and wheels together, in the inertial frame
    torque: Array  # (wheels, runs)
    capacity: Array  # (wheels, runs), momentum
    authority: Array  # (runs,), the share of the expected acceleration that the wheels deliver
    stranded: Array  # (3, runs), momentum in failed wheels, in the body frame

    def select(self, runs: Array | slice) -> "Resources":
        return Resources(*(values[..., runs] for values in vars(self).values()))


@dataclass(frozen=True)
class _Budget:
    """Resources as one point of the plan sees them."""

    means: Resources
    momentum: Array  # in that point's frame
    faces: Array  # of the planned torque's envelope


class SlewLaw:
    def __init__(self, scenario: Scenario) -> None:
        craft = scenario.spacecraft
        self.envelope = Envelope(craft.wheel_axes)
        self._period = scenario.period
        self._inertia = craft.inertia[..., None]
        self._free_inertia = craft.free_inertia[..., None]
        self._zone = zone_of(scenario)
        self._torque_share = scenario["governor.torque_fraction"]
        self._momentum_share = scenario["governor.momentum_fraction"]
        limit = scenario["constraints.max_rate"]
        self._max_rate = _RATE_SHARE * np.array(limit)[:, None] if limit else None

        # Under a torque rate limit, the law answers over the time that a reversal takes.
        self._ramp_steps = ramp_steps(scenario)
        self._response_time = self._period * max(1.0, 2.0 * self._ramp_steps)
        self._lead_time = self._response_time - 0.5 * self._period
        self._top_speed = np.inf
        if self._zone:
            # Go gently enough that the tracking error from a wrong inertia fits in the margin.
            gentle = self._zone.least_margin / (_INERTIA_ERROR * tune(scenario).linear_zone)
            self._torque_share *= np.clip(gentle, _CREEP_SHARE, _ZONE_SHARE)
            # A straight line of angles curves, which takes an acceleration of about rate^2.
            self._top_speed = np.sqrt(0.3 * self._torque_share * weakest_acceleration(scenario))

    def advance(self, now: Motion, target: Target, following: Target, means: Resources) -> Motion:
        """The point one period on. `following` is the target at that time."""
        budget = _Budget(
            means=means,
            momentum=attitude.rotate(attitude.conjugate(now.attitude), means.momentum),
            faces=self.envelope.faces(self._torque_share * means.torque),
        )
        if self._zone:
            # The route curves, so aim from where the new rate takes effect.
            lead = self._response_time * now.rate
            ahead = attitude.multiply(now.attitude, attitude.from_rotation_vector(lead))
            error = lead + self._zone.route(ahead, target.attitude)
        else:
            error = attitude.rotation_between(now.attitude, target.attitude)

        to_go = error - self._lead_time * (now.rate - target.rate)
        distance = norm(to_go) + TINY
        axis = to_go / distance
        speed = self._stopping_speed(distance, self._braking(axis, norm(now.rate), budget))
        wanted = following.rate + axis * speed
        wanted = wanted * self._rate_share(wanted, budget)
        motion = self._accelerate(now, wanted, budget)

        if self._zone:
            before, after = (self._overrun(m, self._zone, budget) for m in (now, motion))
            unsafe = np.any(after > before + 1e-12, axis=0)
            motion = self._accelerate(now, np.where(unsafe, _CREEP_SHARE, 1.0) * wanted, budget)
        return motion

    def is_tumble(self, rate: Array, momentum: Array, means: Resources) -> Array:
        """Whether the gyroscopic term is too large to cancel, so that no plan can be followed."""
        return ~_can_cancel(cross(rate, momentum), self.envelope.faces(means.torque))

    def _braking(self, axis: Array, speed: Array, budget: _Budget) -> Array:
        """The deceleration about an axis that can be kept up from this speed to rest."""
        means = budget.means
        heights = self.envelope.heights(apply(self._free_inertia, axis))
        lasting = _BRAKING_SWING * means.capacity / (speed / reach(budget.faces, heights) + TINY)
        faces = self.envelope.faces(np.minimum(self._torque_share * means.torque, lasting))
        # Turning about the axis changes the gyroscopic torque's direction but not its size.
        load = np.minimum(speed * norm(cross(axis, budget.momentum)), _GYROSCOPIC_SHARE * faces)
        most = np.minimum(reach(faces - _MEAN_LOAD * load, heights), 1.0 / TINY)
        return _BRAKING_SHARE * means.authority * most

    def _stopping_speed(self, distance: Array, braking: Array) -> Array:
        """The speed from which whole periods of braking cover just this distance.

        It solves distance = T (v + (v - a T) + (v - 2 a T) + ...), over the positive terms.
        """
        step = braking * self._response_time
        periods = np.floor(np.sqrt(0.25 + 2.0 * distance / (step * self._response_time)) - 0.5)
        return distance / (self._response_time * (periods + 1.0)) + 0.5 * step * periods

    def _rate_share(self, rate: Array, budget: _Budget) -> Array:
        """How much of a rate the wheels' momentum and torque, and the rate limit, allow."""
        room = self.envelope.faces(self._momentum_share * budget.means.capacity)
        heights = self.envelope.heights(apply(self._inertia, rate))
        held = self.envelope.heights(budget.means.stranded - budget.momentum)
        share = np.maximum(reach(room, heights, held), _CREEP_SHARE * reach(room, heights))
        gyroscopic = norm(cross(rate, budget.momentum)) + TINY
        share = np.minimum(share, _GYROSCOPIC_SHARE * budget.faces.min(axis=0) / gyroscopic)
        share = np.minimum(share, self._top_speed / (norm(rate) + TINY))
        if self._max_rate is not None:
            share = np.minimum(share, reach(self._max_rate, rate))
        return np.minimum(share, 1.0)

    def _accelerate(self, now: Motion, wanted: Array, budget: _Budget) -> Motion:
        """Head for a rate, within the torque that is left after the gyroscopic term."""
        acceleration = (wanted - now.rate) / self._response_time
        gyroscopic = cross(now.rate, budget.momentum)
        # In a tumble that term is left to act. It does no work, so all torque goes to braking.
        load = self.envelope.heights(gyroscopic) * _can_cancel(gyroscopic, budget.faces)
        demand = self.envelope.heights(apply(self._free_inertia, acceleration))
        share = budget.means.authority * reach(budget.faces, demand, load)
        acceleration = acceleration * np.minimum(share, 1.0)
        if self._ramp_steps:
            change = acceleration - now.acceleration
            demand = self.envelope.heights(apply(self._free_inertia, change))
            share = reach(_RAMP_SHARE * budget.faces / self._ramp_steps, demand)
            acceleration = now.acceleration + np.minimum(share, 1.0) * change

        rate = now.rate + self._period * acceleration
        turn = attitude.from_rotation_vector(0.5 * self._period * (now.rate + rate))
        return Motion(attitude.normalise(attitude.multiply(now.attitude, turn)), rate, acceleration)

    def _overrun(self, motion: Motion, zone: Zone, budget: _Budget) -> Array:
        """How far outside the zone each angle would end, on braking from this point."""
        speed = norm(motion.rate) + TINY
        coast = 0.5 * speed / self._braking(motion.rate / speed, speed, budget)
        turn = motion.rate * (coast + self._lead_time - 0.5 * self._period)
        end = attitude.multiply(motion.attitude, attitude.from_rotation_vector(turn))
        return zone.excess(end, margins=0.5)


def _can_cancel(gyroscopic: Array, faces: Array) -> Array:
    return norm(gyroscopic) <= _TUMBLE_SHARE * faces.min(axis=0)
