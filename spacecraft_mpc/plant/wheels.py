"""What the drives make of a command: lag, limits, failures and friction."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..model.signals import State
from ..model.vectors import TINY, Array, apply, clip, cross, stack_runs
from ..scenario import Scenario
from .dynamics import Bodies, WheelTorque

_SATURATION_PASSES = 3  # each shrinks the wheels' effect on each other by about Js / J


@dataclass(frozen=True)
class Drive:
    motor: Array  # the mean torque that each motor gives
    net: WheelTorque  # less friction, and as it varies over the step


class Wheels:
    """The runs of a batch share `wheels.command`."""

    def __init__(self, scenarios: Sequence[Scenario]) -> None:
        def gather(key: str, default: str = "") -> Array:
            return stack_runs(s[key] or s[default] if default else s[key] for s in scenarios)

        self._bodies = Bodies(scenarios)
        self._takes_speeds = scenarios[0].takes_speeds
        self._max_torque = gather("wheels.max_torque")
        self._max_speed = gather("wheels.max_speed")
        self._droop = stack_runs(scenario.droop for scenario in scenarios)
        self._coulomb = gather("wheels.coulomb_friction")
        self._viscous = gather("wheels.viscous_friction")
        self._response = stack_runs(np.diag(s.true_spacecraft.wheel_response) for s in scenarios)
        self._lag = gather("plant.wheel_time_constant", "wheels.time_constant") + TINY
        self._is_lagging = bool(np.any(self._lag > TINY))
        self._torque = np.zeros_like(self._max_torque)  # that a lagging motor has reached

        numbers = np.arange(1, len(self._max_torque) + 1)[:, None]
        self._doomed = numbers == gather("faults.wheel_failure.wheel")
        self._failure_time = gather("faults.wheel_failure.time")
        outages = [scenario["faults.wheel_failure.duration"] for scenario in scenarios]
        self._repair_time = self._failure_time + [np.inf if o is None else o for o in outages]
        self._off_time = gather("faults.drives_off.time")
        self._on_time = self._off_time + gather("faults.drives_off.duration")

    def drive(
        self, command: Array, state: State, external_torque: Array, time: float, duration: float
    ) -> Drive:
        """What the wheels get from `time` for `duration`, for a command of torque or of speed."""
        dead = self._doomed & (time >= self._failure_time) & (time < self._repair_time)
        dead = dead | ((time >= self._off_time) & (time < self._on_time)) | ~np.isfinite(command)
        command, friction = np.where(dead, 0.0, command), self._friction(state, duration)
        fullness = np.minimum(np.abs(state.wheel_speeds) / self._max_speed, 1.0)
        limit = self._max_torque * (1.0 - self._droop * fullness) * ~dead
        body_torque = external_torque - cross(state.rate, self._bodies.momentum(state))
        motion = (friction, state, body_torque, duration)
        if self._takes_speeds:
            mean, fading, lag = self._chase(command, limit, *motion)
        else:
            mean, fading, lag = self._follow(clip(command, -limit, limit), dead, duration)
        motor = self._hold_speed_limit(mean, *motion)
        if fading is None:
            return Drive(motor, WheelTorque(motor - friction))
        fading = fading * (motor == mean)
        return Drive(motor, WheelTorque(motor - friction, fading, lag))

    def _friction(self, state: State, duration: float) -> Array:
        """Bearing drag, held over a step. It can stop a wheel but not reverse it."""
        speed = np.abs(state.wheel_speeds)
        drag = np.minimum(self._coulomb + self._viscous * speed, speed / self._response / duration)
        return np.sign(state.wheel_speeds) * drag

    def _follow(
        self, command: Array, dead: Array, duration: float
    ) -> tuple[Array, Array | None, Array]:
        """A lagging torque's mean over the step, and its part that fades with the lag."""
        if not self._is_lagging:
            return command, None, self._lag
        fading = (self._torque - command) * (~dead & (self._lag > TINY))
        faded = -np.expm1(-duration / self._lag)
        self._torque = command + fading * (1.0 - faded)
        return command + fading * faded * self._lag / duration, fading, self._lag

    def _chase(
        self,
        command: Array,
        limit: Array,
        friction: Array,
        state: State,
        body_torque: Array,
        duration: float,
    ) -> tuple[Array, Array | None, Array]:
        """The same for a speed loop, which closes its gap as a lag does, as far as the torque
        allows. With no lag, it spreads the change evenly over the step."""
        speeds, faded = state.wheel_speeds, -np.expm1(-duration / self._lag)
        gap = clip(command, -self._max_speed, self._max_speed) - speeds
        # It runs at its limit until the gap has shrunk to where the loop asks for less.
        fastest = np.maximum((limit - np.sign(gap) * friction) * self._response, TINY)
        limited = clip(np.abs(gap) / fastest - self._lag, 0.0, duration)
        rest = gap - np.sign(gap) * fastest * limited
        goal = speeds + gap - rest * np.exp((limited - duration) / self._lag)
        torque = np.zeros_like(command)
        for _ in range(_SATURATION_PASSES + 1):
            gap = goal - self._speed_after(torque, friction, state, body_torque, duration)
            torque = clip(torque + gap / (duration * self._response), -limit, limit)
        if not self._is_lagging:
            return torque, None, self._lag
        # The torque that turns the wheel starts high, though within its limit, and fades.
        fade = np.maximum(faded * self._lag / duration, TINY)
        most = (limit - np.abs(torque)) / np.maximum(1.0 - fade, TINY)
        fading = clip((torque - friction) / fade, -most, most) * (self._lag > TINY)
        return torque, fading, self._lag

    def _speed_after(
        self, torque: Array, friction: Array, state: State, body_torque: Array, duration: float
    ) -> Array:
        bodies, net = self._bodies, torque - friction
        turning = apply(bodies.inverse_free_inertia, body_torque - apply(bodies.axes, net))
        gain = net / bodies.wheel_inertia - bodies.along_axes(turning)
        return state.wheel_speeds + duration * gain

    def _hold_speed_limit(
        self, torque: Array, friction: Array, state: State, body_torque: Array, duration: float
    ) -> Array:
        """A drive eases off so as to end the step at its speed limit. It never brakes unasked."""
        lower, upper = np.minimum(torque, 0.0), np.maximum(torque, 0.0)
        for _ in range(_SATURATION_PASSES):
            speed = self._speed_after(torque, friction, state, body_torque, duration)
            excess = speed - clip(speed, -self._max_speed, self._max_speed)
            if not excess.any():
                break
            torque = clip(torque - excess / (duration * self._response), lower, upper)
        return torque
