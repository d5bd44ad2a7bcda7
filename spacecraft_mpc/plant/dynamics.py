"""The exact equations of a rigid body with balanced wheels.

With I the locked inertia, G the wheel axes, Js their inertias and u the torque on the wheels,

    I dw/dt + G Js dW/dt = -w x (I w + G Js W) + tau,      Js (dW/dt + G' dw/dt) = u.

They are integrated in momenta: H = I w + G Js W in all, and h = Js (W + G' w) in the wheels.
Then dh/dt = u is exact, w = J^-1 (H - G h), and dH/dt = tau - w x H. A bearing with one free
axis takes the rest of any torque, which only changes J^-1.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Protocol

import numpy as np

from ..errors import InputError
from ..model.attitude import conjugate, normalise, rotate
from ..model.signals import State
from ..model.vectors import Array, apply, clip, cross, dot, norm, stack_runs
from ..scenario import Scenario

GRAVITY = np.array([[0.0], [0.0], [-9.80665]])  # m/s^2, in the inertial frame
_MAX_SUBSTEPS = 2000


@dataclass(frozen=True)
class WheelTorque:
    """The net torque on each wheel over a step: a mean, and about it a part that fades."""

    mean: Array
    fading: Array | None = None  # its size at the start
    lag: Array | None = None  # its time constant

    def excess_impulse(self, time: Array | float, duration: float) -> Array:
        """How far the impulse up to a time is beyond that of the mean."""
        assert self.fading is not None and self.lag is not None
        whole = np.expm1(-duration / self.lag) * (time / duration)
        return self.fading * self.lag * (whole - np.expm1(-time / self.lag))


def weight_torque(imbalance: Array, quaternion: Array) -> Array:
    return cross(imbalance, rotate(conjugate(quaternion), GRAVITY))


class Dynamics(Protocol):
    """What the plant needs of a back end."""

    state: State

    def advance(self, wheel_torque: WheelTorque, external_torque: Array, duration: float) -> None:
        """Move `state` on, under these torques and that of its imbalance."""


def initial_state(scenarios: Sequence[Scenario]) -> State:
    return State(
        attitude=stack_runs(scenario.attitudes("initial")[:, 0] for scenario in scenarios),
        rate=stack_runs(s.spacecraft.freedom @ s["initial.rate"] for s in scenarios),
        wheel_speeds=stack_runs(scenario["initial.wheel_speeds"] for scenario in scenarios),
    )


class Bodies:
    """The true mass properties of a batch of runs."""

    def __init__(self, scenarios: Sequence[Scenario]) -> None:
        crafts = [scenario.true_spacecraft for scenario in scenarios]
        self.inertia = stack_runs(craft.inertia for craft in crafts)
        self.axes = stack_runs(craft.wheel_axes for craft in crafts)
        self.wheel_inertia = stack_runs(craft.wheel_inertia for craft in crafts)
        self.inverse_free_inertia = stack_runs(craft.turning(np.eye(3)) for craft in crafts)
        self.imbalance = stack_runs(scenario["plant.imbalance"] for scenario in scenarios)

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
        self._most_weight = norm(self._bodies.imbalance) * norm(GRAVITY)
        self._has_weight = bool(self._most_weight.any())
        self._step_angle = stack_runs(scenario["simulation.step_angle"] for scenario in scenarios)
        self._least_inertia = stack_runs(
            np.linalg.eigvalsh(scenario.true_spacecraft.free_inertia)[0] for scenario in scenarios
        )

    def advance(self, wheel_torque: WheelTorque, external_torque: Array, duration: float) -> None:
        bodies, state = self._bodies, self.state
        spin = bodies.wheel_inertia * (state.wheel_speeds + bodies.along_axes(state.rate))
        stored, storing = apply(bodies.axes, spin), apply(bodies.axes, wheel_torque.mean)
        motion = np.concatenate([state.attitude, bodies.momentum(state)])
        forces = _Forces(bodies.inverse_free_inertia, stored, storing, external_torque)
        if self._has_weight:
            forces.imbalance = bodies.imbalance
        if wheel_torque.fading is not None:
            forces.axes, forces.fading, forces.lag = (
                bodies.axes,
                wheel_torque.fading,
                wheel_torque.lag,
            )

        torque = norm(storing - external_torque) + self._most_weight
        substeps = self._substeps(motion[4:], torque, duration)
        for index in range(int(substeps.max())):
            runs = slice(None) if index < substeps.min() else np.flatnonzero(substeps > index)
            step, own = duration / substeps[runs], forces.select(runs)
            slope = partial(own.slope, duration=duration)
            motion[:, runs] = _runge_kutta(slope, motion[:, runs], index * step, step)

        rate = apply(bodies.inverse_free_inertia, motion[4:] - stored - duration * storing)
        speeds = (spin + duration * wheel_torque.mean) / bodies.wheel_inertia - bodies.along_axes(
            rate
        )
        self.state = State(normalise(motion[:4]), rate, speeds)

    def _substeps(self, momentum: Array, torque: Array, duration: float) -> Array:
        """The body turns at |w|, its rate precesses at up to |H| / J, and torque adds to both."""
        rate = np.maximum(norm(self.state.rate), norm(momentum) / self._least_inertia)
        angle = duration * (rate + duration * torque / self._least_inertia)
        if not np.all(angle < 0.5 * _MAX_SUBSTEPS):
            raise InputError(
                f"{self._source}: the spacecraft turns over {_MAX_SUBSTEPS // 2} rad in a period; "
                "check plant.external_torque, initial.wheel_speeds and the units of the inertias"
            )
        return clip(np.ceil(angle / self._step_angle), 1.0, _MAX_SUBSTEPS)


@dataclass
class _Forces:
    """All that acts over a step. What no run has is None."""

    inverse_inertia: Array
    stored: Array
    storing: Array
    external_torque: Array
    imbalance: Array | None = None
    axes: Array | None = None
    fading: Array | None = None
    lag: Array | None = None

    def select(self, runs: Array | slice) -> "_Forces":
        parts: list[Any] = [v if v is None else v[..., runs] for v in vars(self).values()]
        return _Forces(*parts)

    def slope(self, motion: Array, time: Array, duration: float) -> Array:
        """Of the quaternion and H, stacked."""
        vector, scalar, momentum = motion[:3], motion[3], motion[4:]
        own, torque = momentum - self.stored - time * self.storing, self.external_torque
        if self.axes is not None:
            shape = WheelTorque(self.storing, self.fading, self.lag)
            own = own - apply(self.axes, shape.excess_impulse(time, duration))
        if self.imbalance is not None:
            torque = torque + weight_torque(self.imbalance, motion[:4])
        rate = apply(self.inverse_inertia, own)
        return np.concatenate(
            [
                0.5 * (scalar * rate + cross(vector, rate)),
                -0.5 * dot(vector, rate)[None],
                torque - cross(rate, momentum),
            ]
        )


def _runge_kutta(
    slope: Callable[[Array, Array], Array], motion: Array, time: Array, step: Array
) -> Array:
    half = 0.5 * step
    first = slope(motion, time)
    second = slope(motion + half * first, time + half)
    third = slope(motion + half * second, time + half)
    fourth = slope(motion + step * third, time + step)
    return motion + step / 6.0 * (first + 2.0 * (second + third) + fourth)
