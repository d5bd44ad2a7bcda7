"""Numbers in the forms that the core's tables share."""

import math

import numpy as np

from ..core.layout import IMPULSE_ONE
from ..core.scales import to_q30
from ..model.spacecraft import Spacecraft
from ..model.vectors import Array


def to_gain(factor: float) -> tuple[int, int]:
    """An `smpc_gain`. Factors beyond 2^30 saturate any input but zero, as 2^30 does."""
    factor = min(factor, 2.0**30)
    exponent = max(math.frexp(factor)[1] - 1, 0)
    return int(factor * 2.0 ** (30 - exponent)), exponent


def controllable_masks(craft: Spacecraft) -> Array:
    """Bit m says whether the spacecraft can be controlled after the failures in mask m."""
    words = np.zeros(8, np.uint32)
    for failed in filter(craft.can_control, range(1 << craft.wheel_count)):
        words[failed // 32] |= np.uint32(1 << failed % 32)
    return words


def spin_axes(craft: Spacecraft, rate_range: float) -> Array:
    """What the body rate adds to half of each wheel's speed. Three terms must fit beside that."""
    return to_q30(
        np.clip(0.5 * craft.wheel_axes * rate_range / (2.0 * craft.max_speed), -0.45, 0.45)
    ).T


def to_fraction(value: Array | float) -> Array:
    return to_q30(np.minimum(value, 1.0))


def to_impulse(value: Array | float) -> Array:
    """Torque limits times periods, rounded up, and small enough for the monitor's sums."""
    return np.minimum(np.ceil(np.multiply(value, IMPULSE_ONE)), 1 << 24).astype(np.int32)
