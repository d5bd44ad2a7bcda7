"""The sensor check's blocks and thresholds. docs/testbed.md gives the reasons."""

import math
from typing import Any

import numpy as np

from ...core.scales import ANGLE_RANGE, Scales
from ...scenario import Scenario
from ..integers import to_fraction, to_gain
from ..tuning import (
    compliance_range,
    half_momentum_range,
    lead_time,
    ramp_steps,
    weakest_acceleration,
)

_LEAST_TORQUE = 0.25  # of the weakest, that the check acts on
_LEAST_MOMENTUM = 0.04  # of a wheel's capacity
_SIGMAS = 5.0
_LONGEST_BLOCK = 16  # periods, unless the tachometers are slower
_SLOW_FILL = 80  # periods to fill a wheel, which leave time for blocks of four, and less work
_UNDECLARED_LAG = 8  # periods in which a torque has all but gone
_LEAST_SPAN = 4  # periods
_LEAST_DRIFT = math.radians(0.5)  # rad/s; a gyro's bias may be this without being declared
_MEMS_DRIFT = math.radians(3.0)  # rad/s; or this, if it is no more than...
_DRIFT_SHARE = 0.15  # ...this of the rate that a full wheel gives the body
_DRIFT_PER_PERIOD = 0.3 / 256  # rad


def set_sensor_check(check: Any, scenario: Scenario, scales: Scales) -> None:
    if not scenario["controller.check_sensors"]:
        return
    craft, period, weakest = scenario.spacecraft, scenario.period, weakest_acceleration(scenario)
    block, noise = block_periods(scenario), _SIGMAS * _rate_noise(scenario)
    settling = _UNDECLARED_LAG + 3.0 * lead_time(scenario) / period + 2.0 * ramp_steps(scenario)
    check["patience"], check["block_bits"] = 2 + math.ceil(settling / block), math.log2(block)
    check["is_estimated"] = scenario.has_estimator
    least = max(_LEAST_TORQUE * weakest * block * period, noise * math.sqrt(2.0 / block))
    check["least_change"] = to_fraction(least / scales.rate)
    fill_time = np.min(craft.max_momentum / craft.max_torque)
    check["least_moved"] = to_fraction(_LEAST_MOMENTUM * weakest * fill_time / scales.rate)

    span = math.ceil(max(_LEAST_SPAN, 2 * scenario.periods_between("attitude")) / block)
    bias = math.hypot(*scenario["sensors.rate_bias"])
    uncalibrated = min(_MEMS_DRIFT, _DRIFT_SHARE * weakest * fill_time)
    drift = max(3.0 * bias, _LEAST_DRIFT, uncalibrated, _DRIFT_PER_PERIOD / period)
    gap = drift * span * block * period + 2.0 * _SIGMAS * scenario["sensors.attitude_noise"]
    check["span"], check["least_gap"] = span, to_fraction(gap / ANGLE_RANGE)

    to_rate = half_momentum_range(craft, scales) * compliance_range(craft) / scales.rate
    check["momentum_to_rate"] = to_gain(to_rate)
    check["block_gain"] = to_gain(block * period * scales.acceleration / scales.rate)
    check["block_turn"] = to_gain(block * period * scales.rate / ANGLE_RANGE)


def block_periods(scenario: Scenario) -> int:
    """A power of two. From one mean of n periods to the next, a torque shows as n times its step
    in rate, and noise as sqrt(2 / n) times its own size."""
    step = _LEAST_TORQUE * weakest_acceleration(scenario) * scenario.period
    quiet = (math.sqrt(2.0) * _SIGMAS * _rate_noise(scenario) / step) ** (2 / 3)
    craft = scenario.spacecraft
    is_slow = np.min(craft.max_momentum / craft.max_torque) > _SLOW_FILL * scenario.period
    least = max(
        min(quiet, _LONGEST_BLOCK), 2 * scenario.periods_between("wheel_speed"), 4 * is_slow
    )
    return 1 << math.ceil(math.log2(least))


def _rate_noise(scenario: Scenario) -> float:
    """The gyro's, with the tachometers' as the rate of the body that has the same momentum."""
    craft = scenario.spacecraft
    speed = scenario["sensors.wheel_speed_noise"] + scenario["sensors.wheel_speed_resolution"] / 3
    per_speed = np.linalg.norm(craft.turning(craft.wheel_axes * craft.wheel_inertia), 2)
    return math.hypot(scenario["sensors.rate_noise"], speed * per_speed)
