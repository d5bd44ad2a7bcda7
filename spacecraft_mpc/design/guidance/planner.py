"""What a planned slew may use: a little less than the governor, which must have room to follow."""

from dataclasses import dataclass

import numpy as np

from ...model.cones import Cones
from ...model.spacecraft import Spacecraft
from ...model.vectors import Array
from ...scenario import Scenario
from ..tuning import effective_lags, ramp_steps, weakest_acceleration
from . import margins

_ROOM = 1.0 - margins.RATE_ERROR
_CONE_ROOM = 1.25  # the governor would move a target that is within its margin
_LEAST_PERIODS = 8  # of a slew that is worth a plan


@dataclass(frozen=True, eq=False)
class SlewLimits:
    craft: Spacecraft
    period: float
    torque: Array  # of each wheel
    momentum: Array
    droop: float
    gyroscopic: float  # the share of the weakest torque that this term may take
    rate: Array  # about each axis; may be infinite
    speed: float
    reversal: float  # s that full torque needs to change its sign
    lag: float  # s
    braking: float  # the share of the torque that the governor counts on, to stop short of a cone
    cones: Cones
    cone_margins: Array
    cone_rates: Array
    zone: tuple[Array, Array] | None  # within its margins; infinite where there is no wall
    least_turn: float  # rad; the governor makes a smaller one as quickly by itself


def design_planner(scenario: Scenario) -> SlewLimits:
    craft, shares, period = scenario.spacecraft, margins.shares(scenario), scenario.period
    widths, zone = margins.zone_widths(scenario), None
    if scenario.zone and np.isfinite(widths).any():
        inset = np.where(np.isfinite(widths), scenario["governor.zone_margin"] * widths, -np.inf)
        zone = scenario.zone[0] + inset, scenario.zone[1] - inset
    return SlewLimits(
        craft=craft,
        period=period,
        torque=_ROOM * shares["torque"] * craft.max_torque,
        momentum=_ROOM * shares["momentum"] * craft.max_momentum,
        droop=float(scenario.droop.max()),
        gyroscopic=_ROOM * shares["gyroscopic"] * shares["inertia"],
        rate=margins.rate_limit(scenario) * (1.0 - margins.RATE_ERROR / 3),
        speed=_ROOM * margins.top_speed(scenario, zone is not None),
        reversal=2.0 * ramp_steps(scenario) * period / margins.ramp_share(),
        lag=float(effective_lags(scenario)[1].mean()),
        braking=shares["inertia"] * shares["braking"],
        cones=scenario.cones,
        cone_margins=_CONE_ROOM * margins.cone_margin(scenario) + margins.room_to_yield(scenario),
        cone_rates=scenario.cone_rates,
        zone=zone,
        least_turn=min(weakest_acceleration(scenario) * (_LEAST_PERIODS * period) ** 2 / 4, 0.2),
    )


def twist_rate(scenario: Scenario) -> float:
    """The rate of a half turn that takes a quarter of the weakest torque, or half the top rate.

    Where two directions pass by each other, the peak acceleration is 0.65 of that rate squared.
    """
    top = min(margins.slowest_top_rate(scenario), margins.rate_limit(scenario).min())
    return float(min(np.sqrt(0.25 * weakest_acceleration(scenario) / 0.65), 0.5 * top))
