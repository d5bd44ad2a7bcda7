"""A rigid body with reaction wheels."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .envelope import Envelope
from .vectors import Array

MIN_SPAN = 0.01
"""The smallest singular value at which unit wheel axes still count as spanning space."""


def spans_space(axes: Array) -> bool:
    """Whether wheels on these axes, one a column, can torque the body about every direction."""
    if axes.shape[1] < len(axes):
        return False
    return bool(np.linalg.svd(axes, compute_uv=False)[-1] >= MIN_SPAN)


@dataclass(frozen=True, eq=False)
class Spacecraft:
    """Mass properties and wheel limits, in SI units and the body frame."""

    inertia: Array  # I, (3, 3), with the wheels locked
    wheel_axes: Array  # G, (3, n), unit columns
    wheel_inertia: Array  # Js, (n,)
    max_torque: Array
    max_speed: Array  # relative to the body
    free_axis: Array | None = None  # a unit vector, if a bearing lets the body turn about it alone

    @property
    def wheel_count(self) -> int:
        return self.wheel_axes.shape[1]

    @cached_property
    def free_inertia(self) -> Array:
        """J = I - G Js G', the inertia that the motors work against."""
        return self.inertia - (self.wheel_axes * self.wheel_inertia) @ self.wheel_axes.T

    @cached_property
    def principal_moments(self) -> list[list[float]]:
        """Of the inertia, and of the free inertia, each from the least."""
        return np.linalg.eigvalsh([self.inertia, self.free_inertia]).tolist()

    @cached_property
    def freedom(self) -> Array:
        """The projection onto the directions in which the body can turn."""
        return np.eye(3) if self.free_axis is None else np.outer(self.free_axis, self.free_axis)

    def turning(self, torque: Array, inertia: Array | None = None) -> Array:
        """J^-1 torque: the body's acceleration, after any bearing has taken its part."""
        inertia = self.free_inertia if inertia is None else inertia
        if self.free_axis is None:
            return np.linalg.solve(inertia, torque)
        return self.freedom @ torque / (self.free_axis @ inertia @ self.free_axis)

    @cached_property
    def wheel_response(self) -> Array:
        """Js^-1 + G' J^-1 G: the wheels' acceleration relative to the body, per motor torque."""
        coupling = self.wheel_axes.T @ self.turning(self.wheel_axes)
        return np.diag(1.0 / self.wheel_inertia) + coupling

    @cached_property
    def effort(self) -> Array:
        """(n, 3): the least-squares share of each torque limit per unit of body acceleration."""
        return self.effort_of(np.ones(self.wheel_count, dtype=bool))

    @cached_property
    def acting_axes(self) -> Array:
        """The part of each wheel's axis that turns the body: (3, n), or (1, n) on a bearing."""
        return self.wheel_axes if self.free_axis is None else self.free_axis[None] @ self.wheel_axes

    def effort_of(self, working: Array) -> Array:
        inertia = self.free_inertia
        if self.free_axis is not None:
            inertia = self.free_axis[None] @ inertia @ self.freedom
        return np.linalg.pinv((self.acting_axes * self.max_torque)[:, working]) @ inertia

    @cached_property
    def envelope(self) -> Envelope:
        return Envelope(self.wheel_axes, self.free_axis)

    @property
    def max_momentum(self) -> Array:
        return self.wheel_inertia * self.max_speed

    @property
    def box(self) -> Array:
        """The edges of a uniform box with these moments, the longest being 1. For pictures."""
        moments = np.diag(self.inertia)
        edges = np.sqrt(np.maximum(moments.sum() - 2.0 * moments, 0.01 * moments.sum()))
        return edges / edges.max()

    def can_control(self, failed_wheels: int) -> bool:
        """Whether the wheels outside a bit mask (bit 0 is wheel 1) still turn the body."""
        return spans_space(self.acting_axes[:, usable(failed_wheels, self.wheel_count)])


def wheel_numbers(mask: int) -> str:
    """The wheels in a bit mask, counted from 1."""
    return ", ".join(str(bit + 1) for bit in range(mask.bit_length()) if mask >> bit & 1)


def usable(failed_wheels: int, wheel_count: int) -> Array:
    """True for each wheel that is not in the bit mask."""
    return (failed_wheels >> np.arange(wheel_count)) & 1 == 0
