"""The failure monitor's thresholds and probes. docs/failures.md gives the reasons."""

import math
from typing import Any

import numpy as np
from scipy.linalg import null_space

from ...core import layout
from ...core.scales import Scales, to_q30
from ...model.spacecraft import Spacecraft, usable
from ...model.vectors import Array
from ...scenario import Scenario
from ..control.wheel_limits import WheelLimits, wheel_limits
from ..integers import to_fraction, to_gain, to_impulse
from ..tuning import effective_lags, weakest_acceleration

# What a healthy wheel may have without its being declared.
_FRICTION = 0.06  # of the torque limit
_LAG_PERIODS, _LAG_TIME = 5.0, 0.1  # whichever is longer
_TACHOMETER_PERIOD = 1.0  # s

_NOISE_SIGMAS = 6.0
_PROBE_MARGIN, _LARGEST_PROBE = 0.13, 0.5  # of the torque limit; the first is beyond friction
_LONGEST_PROBE, _PROBE_SHARE = 32, 0.1  # periods; and of the speed limit
_FAST_PERIODS = 6.0  # of braking


def set_monitor(monitor: Any, scenario: Scenario, scales: Scales) -> None:
    if not scenario["controller.flight.detect_failures"]:
        return
    craft, limits, period = scenario.spacecraft, wheel_limits(scenario), scenario.period
    unit, lag = limits.spendable, max(_LAG_PERIODS, _LAG_TIME / period)
    viscous = scenario.array("wheels.viscous_friction") * craft.max_speed
    drag = (scenario.array("wheels.coulomb_friction") + viscous) / craft.max_torque
    friction = _FRICTION * unit + 1.5 * drag
    sigma = math.sqrt(2.0) * (
        scenario["sensors.wheel_speed_noise"] + scenario["sensors.rate_noise"]
    )
    blur = _NOISE_SIGMAS * sigma + 2.0 * scenario["sensors.wheel_speed_resolution"]
    noise = blur / limits.spin_step + friction / 3.0
    # A lagging drive's speed starts as a parabola, which must climb out of friction and noise.
    silence = (2.0 + 0.3 * lag) * unit + 2.0 * np.sqrt(1.5 * lag * noise * unit) + 2.0 * noise

    wheels = monitor["wheel"][: craft.wheel_count]
    spin_steps = 2.0 * np.array(scales.wheel_speed) / limits.spin_step  # a spin is kept halved
    wheels["change_to_impulse"] = [to_gain(n * layout.IMPULSE_ONE / layout.ONE) for n in spin_steps]
    wheels["friction"], wheels["noise"] = to_impulse(friction), to_impulse(noise)
    wheels["silence"] = to_impulse(np.maximum(silence, 5.0 * noise))
    wheels["shortfall"] = to_impulse((lag + 4.0) * unit + 5.0 * noise)
    slowest = max(_TACHOMETER_PERIOD / period, scenario.periods_between("wheel_speed"))
    monitor["patience"] = math.ceil(1.5 * slowest) + 1

    has_spare = any(craft.can_control(1 << wheel) for wheel in range(craft.wheel_count))
    if has_spare and scenario["controller.flight.probe_wheels"]:
        solo = _LARGEST_PROBE * unit
        wheels["probe"] = to_q30(solo)
        waiting = scenario["sensors.delay"] + 2.0 * effective_lags(scenario)[1].max() / period
        needed = (
            2.0 * wheels["silence"] / layout.IMPULSE_ONE / np.maximum(solo - 2 * friction, friction)
        )
        longest = max(needed.max(), monitor["patience"]) + waiting + 1
        monitor["solo_periods"] = min(longest, layout.MAX_COUNT)
        monitor["answer_periods"] = waiting + 2
        fast = _FAST_PERIODS * period * weakest_acceleration(scenario)
        monitor["fast_rate"] = to_fraction(fast / scales.rate)
        _set_null_probes(monitor, scenario, limits, friction.max(), noise.max())


def _set_null_probes(
    monitor: Any, scenario: Scenario, limits: WheelLimits, friction: float, noise: float
) -> None:
    """They are left out where a wheel could not be seen to answer one that is brief and small."""
    craft, least = scenario.spacecraft, 2.0 * friction + _PROBE_MARGIN
    lag = effective_lags(scenario)[1].max() / scenario.period
    periods = math.ceil(2.0 * noise / _PROBE_MARGIN + 2.0 * lag)
    periods += scenario.periods_between("wheel_speed") - 1
    roomy = _PROBE_SHARE * craft.max_speed / (periods * limits.speed_step)
    largest = min(_LARGEST_PROBE, limits.max_change.min() / 2.0, roomy.min())
    if periods > _LONGEST_PROBE or largest < least:
        return
    monitor["probe_periods"], monitor["least_probe"] = periods, to_q30(0.99 * least)
    for row, failed in enumerate([0, *(1 << wheel for wheel in range(craft.wheel_count))]):
        if craft.can_control(failed) and (torque := _even_null_torque(craft, failed)).any():
            smallest = np.abs(torque[np.abs(torque) > 1e-6]).min()
            monitor["null_torque"][row, : len(torque)] = to_q30(
                torque * min(largest, least / smallest)
            )


def _even_null_torque(craft: Spacecraft, failed: int) -> Array:
    """Shares of the limits, 1 at most, that move no body axis and ask each wheel for much alike."""
    working = usable(failed, craft.wheel_count)
    basis = null_space((craft.acting_axes * craft.max_torque)[:, working])
    torque = np.zeros(craft.wheel_count)
    if basis.size:
        count = len(basis)
        signs = 1.0 - 2.0 * (np.arange(1 << count - 1) >> np.arange(count)[:, None] & 1)
        candidates = basis @ basis.T @ signs
        candidates /= np.maximum(np.abs(candidates).max(axis=0), 1e-9)
        evenness = np.minimum(np.abs(candidates), 0.5).sum(axis=0).round(6)
        torque[working] = candidates[:, evenness.argmax()]
    return torque
