"""A rigid body with reaction wheels."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .vectors import Array

MIN_SPAN = 0.01
"""The smallest singular value at which unit wheel axes still count as spanning space."""


def spans_space(axes: Array) -> bool:
    """Whether wheels on these axes (3, n) can torque the body about every direction."""
    return axes.shape[1] >= 3 and bool(np.linalg.svd(axes, compute_uv=False)[2] >= MIN_SPAN)


@dataclass(frozen=True, eq=False)
class Spacecraft:
    """Mass properties and wheel limits, in SI units and the body frame."""

    inertia: Array  # I, (3, 3), with the wheels locked
    wheel_axes: Array  # G, (3, n), unit columns
    wheel_inertia: Array  # Js, (n,)
    max_torque: Array
    max_speed: Array  # relative to the body

    @property
    def wheel_count(self) -> int:
        return self.wheel_axes.shape[1]

    @cached_property
    def free_inertia(self) -> Array:
        """J = I - G Js G', the inertia that the motors work against."""
        return self.inertia - (self.wheel_axes * self.wheel_inertia) @ self.wheel_axes.T

    @cached_property
    def wheel_response(self) -> Array:
        """Js^-1 + G' J^-1 G: the wheels' acceleration relative to the body, per motor torque."""
        coupling = self.wheel_axes.T @ np.linalg.solve(self.free_inertia, self.wheel_axes)
        return np.diag(1.0 / self.wheel_inertia) + coupling

    @cached_property
    def effort(self) -> Array:
        """(n, 3): the least-squares share of each torque limit per unit of body acceleration."""
        return np.linalg.pinv(self.wheel_axes * self.max_torque) @ self.free_inertia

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
        """Whether the wheels outside a bit mask (bit 0 is wheel 1) still span space."""
        return spans_space(self.wheel_axes[:, usable(failed_wheels, self.wheel_count)])


def wheel_numbers(mask: int) -> str:
    """The wheels in a bit mask, counted from 1."""
    return ", ".join(str(bit + 1) for bit in range(mask.bit_length()) if mask >> bit & 1)


def usable(failed_wheels: int, wheel_count: int) -> Array:
    """True for each wheel that is not in the bit mask."""
    return (failed_wheels >> np.arange(wheel_count)) & 1 == 0
