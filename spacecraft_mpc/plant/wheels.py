"""What the wheels make of a torque command: limits, failures and friction."""

from collections.abc import Sequence

import numpy as np

from ..model.signals import State
from ..model.vectors import Array, apply, clip, cross, stack_runs
from ..scenario import Scenario
from .dynamics import Bodies

_SATURATION_PASSES = 3  # each shrinks the wheels' effect on each other by about Js / J


class Wheels:
    def __init__(self, scenarios: Sequence[Scenario]) -> None:
        def gather(key: str) -> Array:
            return stack_runs(scenario[key] for scenario in scenarios)

        self._bodies = Bodies(scenarios)
        self._max_torque = gather("wheels.max_torque")
        self._max_speed = gather("wheels.max_speed")
        self._coulomb = gather("wheels.coulomb_friction")
        self._viscous = gather("wheels.viscous_friction")
        self._response = stack_runs(np.diag(s.true_spacecraft.wheel_response) for s in scenarios)

        numbers = np.arange(1, len(self._max_torque) + 1)[:, None]
        self._doomed = numbers == gather("faults.wheel_failure.wheel")
        self._failure_time = gather("faults.wheel_failure.time")
        outages = [scenario["faults.wheel_failure.duration"] for scenario in scenarios]
        self._repair_time = self._failure_time + [np.inf if o is None else o for o in outages]

    def _friction(self, state: State, duration: float) -> Array:
        """Bearing drag, held over a step. It can stop a wheel but not reverse it."""
        speed = np.abs(state.wheel_speeds)
        drag = np.minimum(self._coulomb + self._viscous * speed, speed / self._response / duration)
        return np.sign(state.wheel_speeds) * drag

    def torques(
        self, command: Array, state: State, external_torque: Array, time: float, duration: float
    ) -> tuple[Array, Array]:
        """What the motors give from `time` for `duration`, and the friction against them."""
        dead = self._doomed & (time >= self._failure_time) & (time < self._repair_time)
        torque = clip(command, -self._max_torque, self._max_torque)
        torque = np.where(dead | ~np.isfinite(command), 0.0, torque)
        friction = self._friction(state, duration)
        return self._hold_speed_limit(torque, friction, state, external_torque, duration), friction

    def _hold_speed_limit(
        self, torque: Array, friction: Array, state: State, external_torque: Array, duration: float
    ) -> Array:
        """A drive eases off so as to end the step at its speed limit. It never brakes unasked."""
        bodies = self._bodies
        body_torque = external_torque - cross(state.rate, bodies.momentum(state))
        lower, upper = np.minimum(torque, 0.0), np.maximum(torque, 0.0)
        for _ in range(_SATURATION_PASSES):
            net = torque - friction
            turning = apply(bodies.inverse_free_inertia, body_torque - apply(bodies.axes, net))
            gain = net / bodies.wheel_inertia - bodies.along_axes(turning)
            speed = state.wheel_speeds + duration * gain
            excess = speed - clip(speed, -self._max_speed, self._max_speed)
            if not excess.any():
                break
            torque = clip(torque - excess / (duration * self._response), lower, upper)
        return torque
