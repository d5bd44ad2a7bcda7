"""The exact equations of a rigid body with balanced wheels.

With I the locked inertia, G the wheel axes, Js their inertias and u the torque on the wheels,

    I dw/dt + G Js dW/dt = -w x (I w + G Js W) + tau,      Js (dW/dt + G' dw/dt) = u.

They are integrated in momenta: H = I w + G Js W in all, and h = Js (W + G' w) in the wheels.
Then dh/dt = u is exact, w = J^-1 (H - G h), and dH/dt = tau - w x H.
"""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from ..errors import InputError
from ..model.attitude import normalise
from ..model.signals import State
from ..model.vectors import Array, apply, clip, cross, dot, norm, stack_runs
from ..scenario import Scenario

_MAX_SUBSTEPS = 2000


class Dynamics(Protocol):
    """What the plant needs of a back end."""

    state: State

    def advance(self, wheel_torque: Array, external_torque: Array, duration: float) -> None:
        """Move `state` on, under constant net torques on the wheels and on the body."""


def initial_state(scenarios: Sequence[Scenario]) -> State:
    return State(
        attitude=stack_runs(scenario.attitudes("initial")[:, 0] for scenario in scenarios),
        rate=stack_runs(scenario["initial.rate"] for scenario in scenarios),
        wheel_speeds=stack_runs(scenario["initial.wheel_speeds"] for scenario in scenarios),
    )


class Bodies:
    """The true mass properties of a batch of runs."""

    def __init__(self, scenarios: Sequence[Scenario]) -> None:
        crafts = [scenario.true_spacecraft for scenario in scenarios]
        self.inertia = stack_runs(craft.inertia for craft in crafts)
        self.axes = stack_runs(craft.wheel_axes for craft in crafts)
        self.wheel_inertia = stack_runs(craft.wheel_inertia for craft in crafts)
        self.inverse_free_inertia = stack_runs(np.linalg.inv(c.free_inertia) for c in crafts)

    def momentum(self, state: State) -> Array:
        """H, in the body frame."""
        stored = apply(self.axes, self.wheel_inertia * state.wheel_speeds)
        return apply(self.inertia, state.rate) + stored

    def along_axes(self, vector: Array) -> Array:
        return apply(self.axes.swapaxes(0, 1), vector)


class RigidBodyDynamics:
    """Classical Runge-Kutta, in as many substeps as each run's own motion calls for."""

    def __init__(self, scenarios: Sequence[Scenario]) -> None:
        self.state = initial_state(scenarios)
        self._source = scenarios[0].source
        self._bodies = Bodies(scenarios)
        self._step_angle = stack_runs(scenario["simulation.step_angle"] for scenario in scenarios)
        self._least_inertia = stack_runs(
            np.linalg.eigvalsh(scenario.true_spacecraft.free_inertia)[0] for scenario in scenarios
        )

    def advance(self, wheel_torque: Array, external_torque: Array, duration: float) -> None:
        bodies, state = self._bodies, self.state
        spin = bodies.wheel_inertia * (state.wheel_speeds + bodies.along_axes(state.rate))
        stored, storing = apply(bodies.axes, spin), apply(bodies.axes, wheel_torque)
        motion = np.concatenate([state.attitude, bodies.momentum(state)])

        substeps = self._substeps(motion[4:], storing - external_torque, duration)
        inputs = (bodies.inverse_free_inertia, stored, storing, external_torque)
        for index in range(int(substeps.max())):
            runs = slice(None) if index < substeps.min() else np.flatnonzero(substeps > index)
            step = duration / substeps[runs]
            own_inputs = [values[..., runs] for values in inputs]
            motion[:, runs] = _runge_kutta(motion[:, runs], index * step, step, own_inputs)

        rate = apply(bodies.inverse_free_inertia, motion[4:] - stored - duration * storing)
        speeds = (spin + duration * wheel_torque) / bodies.wheel_inertia - bodies.along_axes(rate)
        self.state = State(normalise(motion[:4]), rate, speeds)

    def _substeps(self, momentum: Array, torque: Array, duration: float) -> Array:
        """The body turns at |w|, its rate precesses at up to |H| / J, and torque adds to both."""
        rate = np.maximum(norm(self.state.rate), norm(momentum) / self._least_inertia)
        angle = duration * (rate + duration * norm(torque) / self._least_inertia)
        if not np.all(angle < 0.5 * _MAX_SUBSTEPS):
            raise InputError(
                f"{self._source}: the spacecraft turns over {_MAX_SUBSTEPS // 2} rad in a period; "
                "check plant.external_torque, initial.wheel_speeds and the units of the inertias"
            )
        return clip(np.ceil(angle / self._step_angle), 1.0, _MAX_SUBSTEPS)


def _runge_kutta(motion: Array, time: Array, step: Array, inputs: list[Array]) -> Array:
    """One step of the quaternion and H, stacked."""
    inverse_inertia, stored, storing, external_torque = inputs

    def slope(motion: Array, time: Array) -> Array:
        vector, scalar, momentum = motion[:3], motion[3], motion[4:]
        rate = apply(inverse_inertia, momentum - stored - time * storing)
        return np.concatenate(
            [
                0.5 * (scalar * rate + cross(vector, rate)),
                -0.5 * dot(vector, rate)[None],
                external_torque - cross(rate, momentum),
            ]
        )

    half = 0.5 * step
    first = slope(motion, time)
    second = slope(motion + half * first, time + half)
    third = slope(motion + half * second, time + half)
    fourth = slope(motion + step * third, time + step)
    return motion + step / 6.0 * (first + 2.0 * (second + third) + fourth)
