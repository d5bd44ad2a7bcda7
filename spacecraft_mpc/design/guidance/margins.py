"""What the governor holds back, and the uncertainty that each margin follows from."""

import math

import numpy as np

from ...model.spacecraft import usable
from ...model.vectors import Array
from ...scenario import Scenario
from ..control.wheel_limits import MAX_CLEARANCE
from ..navigation.estimator import attitude_jitter
from ..tuning import declared_delay, effective_lags, ramp_steps, tune, weakest_acceleration

INERTIA_ERROR = 0.2
"""The true inertia is within this share of the declared one."""

RESPONSE_ERROR = INERTIA_ERROR / (1.0 - INERTIA_ERROR)
"""The share by which the body's answer to a torque may therefore differ from that predicted."""

RATE_ERROR = 0.015
"""The true rate, and so the true momentum, is within this share of the planned one."""

_HEAVIER = 1.0 / (1.0 + INERTIA_ERROR)  # what the heaviest body makes of a torque
_CREEP = 2.0 * RATE_ERROR  # the width of the band in which the wheels may have room after all
_MAX_DERATINGS = 5
_LEAST_CONE_MARGIN = 0.01  # rad
_VERDICT_PERIODS = 8
_WIDEST_MARGIN = 0.2  # rad
_NOISE_SIGMAS = 8.0  # so that the half of the margin which braking keeps is four


def shares(scenario: Scenario) -> dict[str, float]:
    """The fields of `smpc_shares`."""
    # A gyroscopic torque that is at its cap must not count as a tumble, which begins at _HEAVIER.
    gyroscopic = 1.0 - INERTIA_ERROR
    return {
        "torque": _torque_share(scenario),
        "momentum": scenario["governor.momentum_fraction"],
        "full": 1.0 - MAX_CLEARANCE,
        "braking": (1.0 + RATE_ERROR) ** -2,  # a stopping distance goes with the rate squared
        "gyroscopic": gyroscopic,
        "mean_load": _mean_load(gyroscopic),
        "inertia": _HEAVIER,
        "creep": _CREEP,
        "least_authority": _HEAVIER**_MAX_DERATINGS,
    }


def rate_limit(scenario: Scenario) -> Array:
    return np.array(scenario["constraints.max_rate"] or [np.inf] * 3) / (1.0 + RATE_ERROR)


def slowest_top_rate(scenario: Scenario) -> float:
    """The rate that the wheels can give about any axis."""
    craft = scenario.spacecraft
    return craft.envelope.radius(craft.max_momentum) / float(np.linalg.norm(craft.inertia, 2))


def creep_speed(scenario: Scenario) -> float:
    return _CREEP * slowest_top_rate(scenario)


def tumble_share(scenario: Scenario) -> float:
    """The gyroscopic torque, in planned torques, beyond which the heaviest body's is too much."""
    return _HEAVIER / _torque_share(scenario)


def ramp_share() -> float:
    """Of the limit on torque rate, since the heaviest body needs that much more."""
    return _HEAVIER


def top_speed(scenario: Scenario, has_walls: bool) -> float:
    """A straight line of angles turns its axis by about a radian a radian. Stopping within
    INERTIA_ERROR radians, the wheels need no more for that than for the heaviest body."""
    if not has_walls:
        return math.inf
    return math.sqrt(2.0 * INERTIA_ERROR * _torque_share(scenario) * weakest_acceleration(scenario))


def _torque_share(scenario: Scenario) -> float:
    """Among walls, even the heaviest body must brake as planned, and the error with which the
    controller makes up for a wrong inertia must fit in the zone's margin."""
    share = float(scenario["governor.torque_fraction"])
    widths = zone_widths(scenario)
    if not np.isfinite(widths).any():
        return share
    margin = scenario["governor.zone_margin"] * widths[np.isfinite(widths)].min()
    gentle = margin / (RESPONSE_ERROR * tune(scenario).linear_zone)
    return share * float(np.clip(gentle, _CREEP, _HEAVIER))


def cone_margin(scenario: Scenario) -> float:
    """What the governor cannot see. Its error in following, and the drives' lag, it adds itself."""
    if given := scenario["governor.cone_margin"]:
        return float(given)
    noise = (
        attitude_jitter(scenario) if scenario.has_estimator else scenario["sensors.attitude_noise"]
    )
    unseen = _NOISE_SIGMAS * noise + _mispredicted_attitude(scenario)
    return float(min(_LEAST_CONE_MARGIN + unseen, 0.5))


def _mispredicted_attitude(scenario: Scenario) -> float:
    """A wrong inertia spoils the attitude and the rate that are predicted over the delay. The
    controller trades the one for the other, so the body runs off the plan by both."""
    delay, tuning = declared_delay(scenario), tune(scenario)
    spread = delay * (0.5 * delay + 2.0 * tuning.damping / tuning.bandwidth)
    return min(RESPONSE_ERROR * weakest_acceleration(scenario) * spread, _WIDEST_MARGIN)


def room_to_yield(scenario: Scenario) -> Array:
    """What each cone gains on an instrument at rest, before the plan has got up to its rate."""
    rates, lag = scenario.cone_rates, effective_lags(scenario)[1].max()
    response = lag + (2.0 + 2.0 * ramp_steps(scenario)) * scenario.period
    return np.asarray(
        1.5 * rates**2 / (_HEAVIER * weakest_acceleration(scenario)) + rates * response
    )


def most_lag(scenario: Scenario) -> float:
    """In torque limits. Among cones, the plan restarts as soon as no lighter body explains it."""
    return 1.4 * RESPONSE_ERROR if scenario.has_cones else 1.0


def route_margin(scenario: Scenario) -> float:
    """A wrong inertia costs its share of the linear zone. A dead wheel's share of the torque is
    missing until the monitor's verdict, as the other wheels may have none to make up for it."""
    tuning, lost = tune(scenario), 1.0 - spare_braking(scenario)
    unseen = 0.5 * lost * (_VERDICT_PERIODS * scenario.period * tuning.bandwidth) ** 2
    thrown = max(unseen, INERTIA_ERROR) * tuning.linear_zone
    return min(thrown + _mispredicted_stop(scenario), _WIDEST_MARGIN)


def _mispredicted_stop(scenario: Scenario) -> float:
    """A wrong inertia spoils the rate that is predicted over the delay. That moves the end of the
    braking by its share of what the body turns in the delay, here at the peak of half a turn."""
    peak = min(slowest_top_rate(scenario), math.sqrt(math.pi * weakest_acceleration(scenario)))
    return RESPONSE_ERROR * peak * declared_delay(scenario)


def spare_braking(scenario: Scenario) -> float:
    """The least share of the torque, in any direction, that one spare wheel's failure leaves."""
    craft = scenario.spacecraft
    masks = [1 << wheel for wheel in range(craft.wheel_count) if craft.can_control(1 << wheel)]
    if not masks or not scenario["controller.flight.detect_failures"]:
        return 1.0
    working = np.array([usable(mask, craft.wheel_count) for mask in (0, *masks)]).T
    faces = craft.envelope.faces(craft.max_torque[:, None] * working)
    return float(max((faces / faces[:, :1]).min(), _HEAVIER**_MAX_DERATINGS))


def zone_widths(scenario: Scenario) -> Array:
    """Infinite for an angle with no walls, or with both at the very ends of its range."""
    if not scenario.zone:
        return np.full(3, np.inf)
    lower, upper = scenario.zone
    whole_range = np.array([np.pi, np.pi / 2, np.pi]) - 1e-2
    return np.where((lower <= -whole_range) & (upper >= whole_range), np.inf, upper - lower)


def _mean_load(load: float) -> float:
    """A load that starts at this share of the braking, and fades with the speed, lengthens the
    stop as much as the returned share of it would if it lasted."""
    distance = 2.0 * (-load - math.log1p(-load)) / load**2
    return (1.0 - 1.0 / distance) / load
