"""The flight formulation's reference: a planned slew over the horizon, plus the integral."""

from dataclasses import replace

import numpy as np

from ..design.tuning import integral_gain, tune
from ..guidance.targets import Targets
from ..guidance.zone import zone_of
from ..model import attitude
from ..model.envelope import reach
from ..model.signals import Reference, State
from ..model.spacecraft import usable
from ..model.vectors import Array, apply, stack_runs
from ..scenario import Scenario
from .slew import Motion, Resources, SlewLaw
from .status import GovernorStatus

_DERATING = 0.8  # of the planned acceleration, each time the spacecraft falls behind
_LEAST_AUTHORITY = 0.4
_FULL = 0.99
_ARRIVED = 0.01  # torque limits' worth of distance to the target


class FlightGuidance:
    """Keeps a plan one horizon long, and adds one point to it each period."""

    def __init__(self, scenario: Scenario, targets: Targets, runs: int) -> None:
        self._targets = targets
        points = scenario["controller.horizon"] + 1
        self._attitude = np.zeros((4, points, runs))
        self._rate = np.zeros((3, points, runs))
        self._acceleration = np.zeros((3, points, runs))  # the one that led to each point
        self._offset = np.zeros((3, runs))  # the integral, as a rotation of the reference
        self._authority = np.ones(runs)
        self._was_tumbling: Array = np.zeros(runs, dtype=bool)
        self._failed_wheels: Array = np.zeros(runs, dtype=int)
        self._working: Array = np.ones((scenario.wheel_count, runs), dtype=bool)
        self._next: tuple[float, Resources] | None = None
        self._lost = True
        self.configure(scenario)

    def configure(self, scenario: Scenario) -> None:
        craft, tuning = scenario.spacecraft, tune(scenario)
        self._craft, self._period = craft, scenario.period
        self._law, self._zone = SlewLaw(scenario), zone_of(scenario)
        self._to_momentum = (craft.wheel_axes * craft.wheel_inertia)[..., None]
        self._full_faces = self._law.envelope.faces(_FULL * craft.max_momentum[:, None])
        self._gain = integral_gain(scenario)
        self._stiffness = craft.effort[..., None] * tuning.bandwidth**2
        self._lead_time = 2.0 * tuning.damping / tuning.bandwidth
        self._outdated = True

    def retarget(self) -> None:
        """Plan anew from the present point of the reference."""
        self._outdated = True

    def resume(self) -> None:
        """Plan anew from the next measurement."""
        self._lost = True

    def look_ahead(self) -> None:
        """Move the plan on to the next step, if that is not done yet."""
        if self._next:
            (time, means), self._next = self._next, None
            for points in (self._attitude, self._rate, self._acceleration):
                points[:, :-1] = points[:, 1:]
            self._plan_point(time, self._attitude.shape[1] - 1, slice(None), means)

    def step(self, time: float, state: State, failed_wheels: Array) -> tuple[Reference, Array]:
        reconfigured = self._note_failures(failed_wheels)
        self.look_ahead()
        stored = apply(self._to_momentum, state.wheel_speeds)
        momentum = apply(self._craft.inertia[..., None], state.rate) + stored
        means = self._resources(state, momentum)

        error = attitude.rotation_between(self._attitude[:, 0], state.attitude)
        lag = self._effort(error + self._lead_time * (state.rate - self._rate[:, 0]))
        tumbling = self._law.is_tumble(state.rate, momentum, means)
        excused = reconfigured | tumbling | self._was_tumbling | self._lost
        behind = (lag > 1.0) & ~excused
        restart = behind | excused
        self._adapt_authority(behind, state)
        means = replace(means, authority=self._authority)
        if self._outdated or restart.any():
            self._replan(time, state, restart, means)
        self._lost = self._outdated = False
        self._was_tumbling, self._next = tumbling, (time + self._period, means)

        full = reach(self._full_faces, self._law.envelope.heights(stored)) < 1.0
        target = self._targets.at(time, self._zone).attitude
        slewing = self._effort(attitude.rotation_between(self._attitude[:, 0], target)) > _ARRIVED
        self._integrate(error * ~(slewing | full | restart))
        status = full * GovernorStatus.MOMENTUM_FULL.value + behind * GovernorStatus.REPLANNED.value
        return self._reference(), status + tumbling * GovernorStatus.TUMBLING.value

    def _resources(self, state: State, momentum: Array) -> Resources:
        return Resources(
            momentum=attitude.rotate(state.attitude, momentum),
            torque=self._craft.max_torque[:, None] * self._working,
            capacity=self._craft.max_momentum[:, None] * self._working,
            authority=self._authority,
            stranded=apply(self._to_momentum, state.wheel_speeds * ~self._working),
        )

    def _note_failures(self, failed_wheels: Array) -> Array:
        """Short of three axes there is no envelope, and the plan is a best effort on all wheels."""
        changed = failed_wheels != self._failed_wheels
        if changed.any():
            craft = self._craft
            masks = (mask if craft.can_control(mask) else 0 for mask in failed_wheels[changed])
            self._working[:, changed] = stack_runs(usable(m, craft.wheel_count) for m in masks)
            self._authority = np.where(changed, 1.0, self._authority)
            self._failed_wheels = failed_wheels
        return changed

    def _effort(self, error: Array) -> Array:
        """The share of the torque limit with which the controller answers an attitude error."""
        return np.abs(apply(self._stiffness, error)).max(axis=0)

    def _adapt_authority(self, behind: Array, state: State) -> None:
        """Falling behind with every wheel free means that there is less torque than believed."""
        free = np.all(np.abs(state.wheel_speeds) < 0.9 * self._craft.max_speed[:, None], axis=0)
        derated = np.maximum(_DERATING * self._authority, _LEAST_AUTHORITY)
        at_rest = self._effort(self._lead_time * self._rate[:, 0]) < 1e-6
        self._authority = np.where(behind & free, derated, np.where(at_rest, 1.0, self._authority))

    def _replan(self, time: float, state: State, restart: Array, means: Resources) -> None:
        if self._lost:
            self._acceleration[:] = 0.0
        self._attitude[:, 0, restart] = state.attitude[:, restart]
        self._rate[:, 0, restart] = state.rate[:, restart]
        runs = slice(None) if self._outdated else np.flatnonzero(restart)
        for point in range(1, self._attitude.shape[1]):
            self._plan_point(time, point, runs, means.select(runs))

    def _plan_point(self, time: float, point: int, runs: Array | slice, means: Resources) -> None:
        plan = (self._attitude, self._rate, self._acceleration)
        target, following = (
            self._targets.at(time + index * self._period, self._zone).select(runs)
            for index in (point - 1, point)
        )
        before = Motion(*(points[:, point - 1, runs] for points in plan))
        motion = self._law.advance(before, target, following, means)
        self._attitude[:, point, runs] = motion.attitude
        self._rate[:, point, runs] = motion.rate
        self._acceleration[:, point, runs] = motion.acceleration

    def _integrate(self, error: Array) -> None:
        """An offset that calls for more than full torque could only wind up."""
        offset = (self._offset - self._gain * self._period * error) * (self._gain > 0.0)
        self._offset = offset / np.maximum(self._effort(offset), 1.0)

    def _reference(self) -> Reference:
        offset = attitude.from_rotation_vector(self._offset)[:, None]
        return Reference(
            attitude=attitude.multiply(self._attitude[:, :-1], offset),
            rate=self._rate[:, :-1].copy(),
            acceleration=self._acceleration[:, 1:].copy(),
        )
