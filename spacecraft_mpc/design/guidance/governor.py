"""The governor's tables. smpc_guidance.h says what each entry is."""

import math
from typing import Any

import numpy as np

from ...core.layout import MAX_COUNT, ONE
from ...core.scales import ANGLE_RANGE, Scales, to_q30
from ...scenario import Scenario
from ..control.wheel_limits import wheel_limits
from ..integers import controllable_masks, to_fraction, to_gain
from ..tuning import (
    effective_lags,
    half_momentum_range,
    integral_gain,
    ramp_steps,
    torque_range,
    tune,
    weakest_acceleration,
)
from . import margins

_LEAST_RESPONSE = 1e-5  # rad in a response time; one count of angle is then little torque
_ARRIVAL_SHARE = 1e-4  # of the weakest acceleration, over a response time
_ARRIVAL_COUNTS = 64
_SETTLING_TURN = 8.0  # rad of bandwidth, in which an error falls to a three-hundredth


def set_governor(settings: Any, scenario: Scenario, scales: Scales) -> None:
    settings["horizon"] = 1 if scales.takes_angles else scenario["controller.horizon"]
    settings["integral_gain"] = to_fraction(integral_gain(scenario) * scenario.period)
    settings["integral_band"] = to_fraction(scenario["governor.integral_band"] / ANGLE_RANGE)
    settings["settling_band"] = to_fraction(scenario["requirements.settling_band"] / ANGLE_RANGE)
    _set_zone(settings["zone"], scenario)
    if not scales.takes_angles:
        slew = settings["slew"]
        for name, share in margins.shares(scenario).items():
            slew["share"][name] = to_fraction(share)
        slew["max_rate"] = to_fraction(margins.rate_limit(scenario) / scales.rate)
        has_walls = bool(settings["zone"]["walled"])
        slew["top_speed"] = to_fraction(margins.top_speed(scenario, has_walls) / scales.rate)
        slew["creep_speed"] = to_fraction(margins.creep_speed(scenario) / scales.rate)
        slew["tumble"] = to_gain(margins.tumble_share(scenario))
        _set_timing(slew, scenario, scales)
        _set_wheels(slew, scenario, scales)
        _set_stiffness(slew, scenario)
    if scenario.has_cones:
        _set_cones(settings["cones"], scenario, scales)


def _set_zone(zone: Any, scenario: Scenario) -> None:
    widths = margins.zone_widths(scenario)
    walled = np.isfinite(widths)
    if scenario.zone:
        zone["walled"] = walled @ [1, 2, 4]
        zone["lower"], zone["upper"] = to_q30(np.array(scenario.zone) / ANGLE_RANGE)
        margin = scenario["governor.zone_margin"] * np.where(walled, widths, 0.0)
        zone["margin"] = to_q30(margin / ANGLE_RANGE)


def _set_cones(table: Any, scenario: Scenario, scales: Scales) -> None:
    cones, margin = scenario.cones, margins.cone_margin(scenario)
    angles = cones.barred_angle + margins.room_to_yield(scenario)
    if (room := np.pi - angles).min() <= 1.5 * margin:
        kind, number = cones.names[room.argmin()].split()
        kept = (margin + angles - cones.barred_angle)[room.argmin()]
        cause = f"cone {number} leaves no room beside the {kept:.2g} rad that are kept from it"
        raise scenario.error(f"constraints.{kind}.angle", cause)
    table["count"], table["margin"] = len(cones), to_fraction(margin / ANGLE_RANGE)
    table["route_margin"] = to_fraction(margins.route_margin(scenario) / ANGLE_RANGE)
    # Until the verdict, the dead wheel is still given its share of what the others could make up.
    table["spare"] = to_fraction(margins.spare_braking(scenario) ** 2)
    lag = effective_lags(scenario)[1].mean()
    table["fading"] = to_fraction(lag / (lag + scenario.period))
    table["lag_error"] = to_fraction(margins.RESPONSE_ERROR)
    rows = table["cone"][: len(cones)]
    is_fixed = np.array(cones.sources) == "fixed"
    rows["body"] = to_q30(cones.barred_body.T)
    rows["direction"] = to_q30((cones.direction * is_fixed).T)
    rows["rate"] = to_q30(np.minimum(scenario.cone_rates / scales.rate, 1.0))
    rows["angle"], rows["edge"] = to_q30(angles / ANGLE_RANGE), to_q30(np.cos(cones.barred_angle))
    for name, share in (("inner", 0.25), ("outer", 1.0)):
        rows[name] = to_q30(np.cos(angles + share * margin))


def _set_timing(slew: Any, scenario: Scenario, scales: Scales) -> None:
    period, ramp, tuning = scenario.period, ramp_steps(scenario), tune(scenario)
    weakest, lag = weakest_acceleration(scenario), effective_lags(scenario)[1].mean()
    # Under a limit on torque rate, the law answers over the time that a reversal takes.
    response = max(period, 2.0 * ramp * period, math.sqrt(_LEAST_RESPONSE / weakest))
    to_angle, to_rate = scales.rate / ANGLE_RANGE, scales.acceleration / scales.rate
    to_speed = math.sqrt(2.0 * ANGLE_RANGE * scales.acceleration) / scales.rate
    for name, factor in {
        "period_turn": period * to_angle,
        "period_gain": period * to_rate,
        "lead_turn": (response - 0.5 * period) * to_angle,
        "response_gain": response * to_rate,
        "angle_to_rate": 1.0 / (response * to_angle),
        "rate_to_acceleration": 1.0 / (response * to_rate),
        "root_to_speed": to_speed,
        "speed_to_root": 1.0 / to_speed,
        "damping": 2.0 * tuning.damping / tuning.bandwidth * to_angle,
        "lag_turn": lag * to_angle,
        "lag_gain": lag * to_rate,
        "ramp": margins.ramp_share() / ramp if ramp else 0.0,
    }.items():
        slew[name] = to_gain(factor)

    slew["settling_periods"] = min(_SETTLING_TURN / tuning.bandwidth / period, MAX_COUNT)

    # The plan comes no closer than its coarsest count: of angle, of rate, or of acceleration.
    counts = (ANGLE_RANGE, scales.rate * response, 16.0 * scales.acceleration * response**2)
    arrival = max(_ARRIVAL_SHARE * weakest * response**2, _ARRIVAL_COUNTS * max(counts) / ONE)
    slew["arrival_angle"] = to_fraction(arrival / ANGLE_RANGE)
    slew["arrival_rate"] = to_fraction(arrival / response / scales.rate)


def _set_wheels(slew: Any, scenario: Scenario, scales: Scales) -> None:
    craft, limits = scenario.spacecraft, wheel_limits(scenario)
    to_torque, to_momentum = craft.free_inertia * scales.acceleration, craft.inertia * scales.rate
    most_torque, momentum_range = torque_range(craft, scales), half_momentum_range(craft, scales)
    slew["free_inertia"] = to_q30(to_torque / most_torque)
    slew["inertia"] = to_q30(to_momentum / momentum_range)
    cross_to_torque = 2.0 * scales.rate * momentum_range / most_torque
    if craft.free_axis is None:
        slew["gyroscopic"] = to_gain(cross_to_torque)
        slew["torque_to_cross"] = to_gain(1.0 / cross_to_torque)
    else:  # the bearing takes the gyroscopic torque, however large
        slew["free_axis"], slew["torque_to_cross"] = to_q30(craft.free_axis), to_gain(math.inf)
    slew["approach"] = to_fraction(1.0 / limits.approach_steps)
    slew["horizon_pace"] = to_fraction(1.0 / scenario["controller.horizon"])
    slew["controllable"] = controllable_masks(craft)

    slew["wheel_count"] = craft.wheel_count
    wheels, speed_range = slew["wheel"][: craft.wheel_count], np.array(scales.wheel_speed)
    wheels["axis"] = to_q30(craft.wheel_axes.T)
    wheels["torque"] = to_q30(craft.max_torque / most_torque)
    wheels["momentum"] = to_q30(craft.max_momentum / momentum_range)
    wheels["speed_limit"] = to_q30(
        np.where(limits.speed, limits.speed, craft.max_speed) / speed_range
    )
    wheels["margin_to_torque"] = [to_gain(steps) for steps in speed_range / limits.speed_step]
    wheels["period_spin"] = [to_gain(share) for share in limits.speed_step / speed_range]
    wheels["droop"] = to_q30(scenario.droop)
    if not scenario.droop.any():
        slew["least_margin_to_torque"] = to_gain(np.min(speed_range / limits.speed_step))

    envelope = craft.envelope
    slew["face_count"] = len(envelope.normals)
    faces = slew["face"][: len(envelope.normals)]
    faces["normal"] = to_q30(envelope.normals)
    faces["share"][:, : craft.wheel_count] = to_fraction(envelope.shares)


def _set_stiffness(slew: Any, scenario: Scenario) -> None:
    stiffness = scenario.spacecraft.effort * tune(scenario).bandwidth ** 2 * ANGLE_RANGE
    stiffness_range = max(2.0 * np.linalg.norm(stiffness, axis=1).max(), 1.0)
    slew["wheel"]["stiffness"][: len(stiffness)] = to_q30(stiffness / stiffness_range)
    slew["full_effort"] = to_fraction(1.0 / stiffness_range)
    slew["most_lag"] = to_fraction(margins.most_lag(scenario) / stiffness_range)
