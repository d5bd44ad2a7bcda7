"""The estimator's gains: those of a Kalman filter on one axis's angle and gyro bias."""

import math
from collections.abc import Iterator
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from ...core.scales import ANGLE_RANGE, Scales
from ...scenario import Scenario
from ..integers import to_fraction, to_gain

_STAGE_ENDS = (1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 128, 256, 512, 1024)  # samples
_GATE = 6.0  # standard deviations
_EXACT_GATE = 1e-3  # rad, for a sensor that is declared to have no noise
_LEAST_NOISE = 1e-7  # rad
_LEAST_BIAS = math.radians(0.05)  # rad/s, before any sample
_BIAS_WANDER = 0.1 / math.sqrt(3600.0)  # of the declared bias, in the root of a second
_MEMORY = 30.0  # samples; the filter never leans on its past for much longer
_SCALE_ERROR = 0.02


class Gains(NamedTuple):
    attitude: float
    bias: float  # times the interval
    surprise: float  # rad, the standard deviation of a sample's error against the estimate
    bias_error: float  # rad/s, after the sample


def noise_model(scenario: Scenario) -> tuple[float, float, float, float]:
    """Standard deviations: of a sample, of the angle's and the bias's random steps from one sample
    to the next, and of the bias at first."""
    interval = scenario.periods_between("attitude") * scenario.period
    bias, declared = (
        np.linalg.norm(scenario["sensors.rate_bias"]),
        scenario["sensors.attitude_noise"],
    )
    noise = max(declared, _LEAST_NOISE)
    least_step = noise / _MEMORY if declared else 3.0 * noise
    angle_step = math.hypot(
        scenario["sensors.rate_noise"] * math.sqrt(scenario.period * interval), least_step
    )
    bias_step = math.hypot(
        _BIAS_WANDER * bias * math.sqrt(interval), least_step / _MEMORY / interval
    )
    return noise, angle_step, bias_step, max(float(bias), _LEAST_BIAS)


def kalman_gains(scenario: Scenario) -> Iterator[Gains]:
    """For each sample in turn. The first sets the attitude, and says nothing of the bias."""
    noise, angle_step, bias_step, first_bias = noise_model(scenario)
    interval = scenario.periods_between("attitude") * scenario.period
    angle, both, drift = noise**2, 0.0, (first_bias * interval) ** 2  # the covariance, in rad^2
    yield Gains(1.0, 0.0, noise, first_bias)
    while True:
        angle, both = angle + 2.0 * both + drift + angle_step**2, both + drift
        drift += (bias_step * interval) ** 2
        surprise = angle + noise**2
        on_angle, on_drift = angle / surprise, both / surprise
        angle, both, drift = on_angle * noise**2, on_drift * noise**2, drift - on_drift * both
        yield Gains(on_angle, on_drift, math.sqrt(surprise), math.sqrt(max(drift, 0.0)) / interval)


def attitude_jitter(scenario: Scenario) -> float:
    """How far a sample moves the settled estimate, in rad."""
    settled = next(islice(kalman_gains(scenario), _STAGE_ENDS[-4], None))
    return settled.attitude * settled.surprise


def set_estimator(settings: Any, scenario: Scenario, scales: Scales) -> None:
    if scenario.has_estimator:
        gains = list(islice(kalman_gains(scenario), _STAGE_ENDS[-1]))
        is_exact = not scenario["sensors.attitude_noise"]
        for index, (first, end) in enumerate(zip((0, *_STAGE_ENDS), _STAGE_ENDS, strict=False)):
            middle = gains[(first + end - 1) // 2]
            gate = max(_GATE * gains[first].surprise, _EXACT_GATE * is_exact) / ANGLE_RANGE
            settings["stage"][index] = (
                end,
                *to_fraction(np.array([middle.attitude, middle.bias, gate])),
            )
        settings["interval"], settings["is_exact"] = scenario.periods_between("attitude"), is_exact
        # While samples are missing, the bias may be as wrong as it is after the first few.
        settings["drift"] = to_fraction(_GATE * gains[8].bias_error * scenario.period / ANGLE_RANGE)
        settings["scale_error"] = to_fraction(_SCALE_ERROR)
        turn = scenario.period * scales.rate / ANGLE_RANGE
        settings["period_turn"], settings["angle_to_rate"] = to_gain(turn), to_gain(1.0 / turn)
