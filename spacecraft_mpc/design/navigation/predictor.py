"""The predictor's tables. smpc_navigation.h says what each entry is."""

import math
from typing import Any

import numpy as np

from ...core.scales import ANGLE_RANGE, Scales, to_q30
from ...model.vectors import TINY
from ...scenario import Scenario
from ..control.wheel_limits import wheel_limits
from ..integers import spin_axes, to_fraction, to_gain
from ..tuning import (
    compliance_range,
    effective_lags,
    half_momentum_range,
    tune,
    weakest_acceleration,
)

_OBSERVER_SHARE = 0.1  # of the bandwidth
_CALM_SHARE = 0.25  # of the weakest acceleration
_STEP_SIGMAS = 12.0  # so that noise is not taken for the 30% of a step that means lateness
_SLACK_PERIODS = 2.0  # of full torque
_SLACK_SIGMAS = 6.0


def set_predictor(predictor: Any, scenario: Scenario, scales: Scales) -> None:
    hold, delay = scenario.periods_between("wheel_speed"), scenario["sensors.delay"]
    predictor["is_late"] = bool(delay or any(scenario["wheels.time_constant"]) or hold > 1)
    predictor["wheel_count"] = scenario.wheel_count
    predictor["takes_speeds"] = scenario.takes_speeds
    predictor["delay"], predictor["longest_hold"] = delay, hold * (hold > 1)
    _set_body(predictor, scenario, scales)
    _set_lead(predictor, scenario, scales)


def _set_body(predictor: Any, scenario: Scenario, scales: Scales) -> None:
    craft, period = scenario.spacecraft, scenario.period
    drives = predictor["drive"][: craft.wheel_count]
    to_momentum, compliance = craft.inertia * scales.rate, craft.turning(np.eye(3))
    momentum_range, most = half_momentum_range(craft, scales), compliance_range(craft)
    predictor["inertia"] = to_q30(to_momentum / momentum_range)
    predictor["compliance"] = to_q30(compliance / most)
    gyroscopic = 2.0 * scales.rate * momentum_range * most / scales.acceleration
    predictor["gyroscopic"] = to_gain(gyroscopic * (craft.free_axis is None))
    drives["turning"] = to_q30(
        -craft.turning(craft.wheel_axes * craft.max_torque).T / scales.acceleration
    )
    drives["momentum"] = to_q30((2.0 * craft.wheel_axes * craft.max_momentum).T / momentum_range)
    drives["axis"] = spin_axes(craft, scales.rate)

    to_rate = period * scales.acceleration / scales.rate
    predictor["period_gain"], predictor["rate_to_acceleration"] = (
        to_gain(to_rate),
        to_gain(1 / to_rate),
    )
    predictor["period_turn"] = to_gain(period * scales.rate / ANGLE_RANGE)
    # A second difference has the root of six times a sample's noise.
    weakest, jitter = (
        weakest_acceleration(scenario),
        math.sqrt(6.0) * scenario["sensors.rate_noise"],
    )
    least_step = max(_CALM_SHARE * weakest, _STEP_SIGMAS * jitter / period)
    predictor["least_step"] = to_fraction(least_step / scales.acceleration)
    predictor["still"] = to_fraction(
        _CALM_SHARE * weakest / _gyroscopic_stiffness(scenario) / scales.rate
    )
    predictor["observer_gain"] = to_fraction(_OBSERVER_SHARE * tune(scenario).bandwidth * period)
    predictor["calm"] = to_fraction(_CALM_SHARE * weakest / scales.acceleration)


def _gyroscopic_stiffness(scenario: Scenario) -> float:
    """The acceleration for each rad/s of rate, with one wheel full."""
    craft = scenario.spacecraft
    return float(craft.max_momentum.max() * np.linalg.norm(craft.turning(np.eye(3)), 2))


def _set_lead(predictor: Any, scenario: Scenario, scales: Scales) -> None:
    period, delay = scenario.period, scenario["sensors.delay"]
    drives, (shares, lags) = predictor["drive"][: scenario.wheel_count], effective_lags(scenario)
    lags = lags / period
    # A speed command acts at the start of its period, half a period before the model's torque.
    reach = delay - 0.5 * scenario.takes_speeds
    # What the sizes of the weights add up to: periods for rate, and their square for angle.
    for_rate, for_angle = (
        delay + lags.mean() + TINY,
        0.5 * delay**2 + abs(reach) * lags.mean() + TINY,
    )
    predictor["weight"] = to_fraction(np.array([1.0 / for_rate, 0.5 / for_angle]))
    predictor["other_weight"] = to_q30((0.5 * delay**2 + reach * lags.mean()) / for_angle)
    drives["lag_weight"] = to_q30(lags[:, None] * [1.0 / for_rate, reach / for_angle])
    drives["lag_share"], drives["lag_periods"] = to_q30(shares), [to_gain(lag) for lag in lags]
    predictor["lead_gain"] = to_gain(for_rate * period * scales.acceleration / scales.rate)
    predictor["lead_bend"] = to_gain(for_angle * period**2 * scales.acceleration / ANGLE_RANGE)
    predictor["lead_turn"] = to_gain(for_rate * period * scales.rate / ANGLE_RANGE)

    steps = wheel_limits(scenario).spin_step / scales.wheel_speed
    drives["period_spin"] = [to_gain(step) for step in steps]
    drives["lead_spin"] = [to_gain(for_rate * step) for step in steps]
    blur = _SLACK_SIGMAS * scenario["sensors.wheel_speed_noise"]
    blur += scenario["sensors.wheel_speed_resolution"]
    drives["slack"] = to_fraction(_SLACK_PERIODS * steps + blur / np.array(scales.wheel_speed))
