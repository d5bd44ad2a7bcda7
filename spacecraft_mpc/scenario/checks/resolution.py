"""Limits so wide that the core's integers, which are fractions of them, are too coarse to point."""

from collections.abc import Iterator

import numpy as np

from ...core.layout import ONE
from ..values import Values

NOTICEABLE, HOPELESS = 3e-4, 1e-2  # rad of pointing
_ERROR_PER_TURN = 1e-5  # measured, against the turn that a period of full torque makes
_RATE_HEADROOM = 8.0  # the rate's full scale, over the fastest rate, and the error that a bit makes


def coarse_limits(scenario: Values, tolerance: float) -> Iterator[tuple[str, str]]:
    """Each key that costs more pointing than this, with the cause."""
    craft, period = scenario.spacecraft, scenario.period

    def fastest(limits: np.ndarray) -> float:
        return float(np.abs(craft.turning(craft.wheel_axes * limits)).sum(axis=1).max())

    if (error := _ERROR_PER_TURN * fastest(craft.max_torque) * period**2) > tolerance:
        useful = 2.0 * craft.max_momentum.max() / period
        remedy = f"no wheel can use over {useful:.3g} N m for a whole period"
        remedy = remedy if craft.max_torque.max() > useful else "shorten controller.period"
        yield "wheels.max_torque", f"one bit of it is worth {error:.2g} rad of pointing; {remedy}"
    is_flight = scenario["controller.formulation"] == "flight"
    if is_flight and not scenario["controller.flight.rate_range"]:
        error = _RATE_HEADROOM * fastest(craft.max_momentum) / ONE * period
        if error > tolerance:
            cause = f"makes one bit of rate worth {error:.2g} rad of pointing; give the real limit"
            yield "wheels.max_speed", cause
