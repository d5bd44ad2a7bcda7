"""Numbers in the forms that the core's tables share."""

import math

import numpy as np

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
