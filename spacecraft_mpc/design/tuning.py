"""Gains and ranges that follow from the spacecraft's data. docs/flight.md gives the reasons."""

import math
from dataclasses import dataclass

import numpy as np

from ..core.layout import Slot
from ..core.scales import ANGLE_RANGE, Scales
from ..model.spacecraft import Spacecraft
from ..model.vectors import TINY, Array
from ..scenario import Scenario
from .control import paper
from .navigation.estimator import attitude_jitter

_TURN_PER_PERIOD = 0.4  # rad of bandwidth; leaves margin for an undeclared period of delay or lag
_LEAST_LINEAR_ZONE = 2e-3  # rad of error that may call for full torque
_NOISE_SHARE = 0.03  # of the torque limit, RMS
_BIAS_SHARE = 0.2
_INTEGRAL_SHARE = 0.14  # of the bandwidth; near the fastest that does not ring
_MAX_ERROR = 1.0  # rad; a wider range would only cost resolution
_BEARING_TILT = 0.1  # rad of error across a free axis, such as the swing of a wire
_TURN_PER_LEAD = 3.2  # rad of bandwidth; prediction over longer would lean too hard on the model
_ERROR_HEADROOM = 4.0  # torque limits that a full-scale error calls for


@dataclass(frozen=True, eq=False)
class Tuning:
    """The flight formulation's weights and full scales, in SI units."""

    bandwidth: float
    damping: float
    null_weight: float
    null_gain: float
    linear_zone: float  # the largest attitude error that calls for no more than full torque
    error_range: Array
    rate_error_range: Array
    rate_range: float
    acceleration_range: float
    gyroscopic_range: float  # the torque that the wheels can give in every direction


def tune(scenario: Scenario) -> Tuning:
    craft = scenario.spacecraft
    bandwidth = scenario["controller.flight.bandwidth"] or _bandwidth(scenario)
    damping = scenario["controller.flight.damping"]
    null_gain = scenario["controller.flight.null_gain"]
    if null_gain is None:
        null_gain = min(0.1 / scenario.period, 3.0 * np.min(craft.max_torque / craft.max_momentum))

    axis_acceleration = 1.0 / np.maximum(np.abs(craft.effort).max(axis=0), TINY)
    if craft.free_axis is not None:
        axis_acceleration = np.full(3, weakest_acceleration(scenario))
    fastest_rate = _largest(craft.turning(craft.wheel_axes * craft.max_momentum, craft.inertia))
    error_range = np.minimum(_ERROR_HEADROOM * axis_acceleration / bandwidth**2, _MAX_ERROR)
    if craft.free_axis is not None:
        error_range = np.maximum(error_range, _BEARING_TILT)
    torques = craft.wheel_axes * craft.max_torque
    return Tuning(
        bandwidth=bandwidth,
        damping=damping,
        null_weight=scenario["controller.flight.null_weight"],
        null_gain=null_gain,
        linear_zone=axis_acceleration.max() / bandwidth**2,
        error_range=error_range,
        rate_error_range=error_range * bandwidth / damping,
        rate_range=scenario["controller.flight.rate_range"] or 4.0 * fastest_rate,
        acceleration_range=2.0 * _largest(craft.turning(torques)),
        gyroscopic_range=craft.envelope.radius(craft.max_torque),
    )


def move_lengths(scenario: Scenario) -> list[int]:
    """How many periods each move lasts."""
    moves = scenario["controller.control_horizon"]
    return [1] * (moves - 1) + [scenario["controller.horizon"] - moves + 1]


def full_scales(scenario: Scenario) -> Scales:
    craft = scenario.spacecraft
    wheels = tuple(craft.max_torque.tolist()), tuple((2.0 * craft.max_speed).tolist())
    if scenario["controller.formulation"] == "paper":
        return Scales(*wheels)
    tuning = tune(scenario)
    ranges = float(tuning.rate_range), tuning.acceleration_range
    dipoles = tuple(scenario.torquers[1].tolist())
    return Scales(*wheels, *ranges, tuple(move_lengths(scenario)), dipole=dipoles)


def momentum_range(craft: Spacecraft, rate_range: float) -> float:
    """Just over the most that any axis has, with every rate and wheel speed at full scale."""
    parts = np.hstack([craft.inertia * rate_range, craft.wheel_axes * 2.0 * craft.max_momentum])
    return 1.001 * _largest(parts)


def half_momentum_range(craft: Spacecraft, scales: Scales) -> float:
    """The full scale in which body and wheels together reach no more than a half."""
    body = np.linalg.norm(craft.inertia * scales.rate, 2)
    return float(2.0 * (body + 2.0 * craft.max_momentum.sum()))


def torque_range(craft: Spacecraft, scales: Scales) -> float:
    """The same for the torque of any acceleration, and for that of all wheels together."""
    body = np.linalg.norm(craft.free_inertia * scales.acceleration, 2)
    return float(2.0 * max(body, craft.max_torque.sum()))


def compliance_range(craft: Spacecraft) -> float:
    """The same for the inverse of the inertia."""
    return float(2.0 * np.linalg.norm(craft.turning(np.eye(3)), 2))


def integral_gain(scenario: Scenario) -> float:
    """The scenario's gain, or a share of the closed loop's bandwidth."""
    if scenario["governor.integral_gain"] is not None:
        return float(scenario["governor.integral_gain"])
    if scenario["controller.formulation"] == "paper":
        return _INTEGRAL_SHARE * _slowest_paper_pole(scenario)
    return _INTEGRAL_SHARE * tune(scenario).bandwidth


def ramp_steps(scenario: Scenario) -> float:
    """Periods that the slowest wheel needs to go from no torque to full; 0 without a limit."""
    if not scenario["wheels.max_torque_rate"]:
        return 0.0
    change = scenario.array("wheels.max_torque_rate") * scenario.period
    return float(np.max(scenario.spacecraft.max_torque / change))


def weakest_acceleration(scenario: Scenario) -> float:
    """The body acceleration that least-squares allocation can give in every direction."""
    return float(1.0 / np.linalg.norm(scenario.spacecraft.effort, axis=1).max())


def _largest(columns: Array) -> float:
    """The largest component of any sum of the columns, each weighted from -1 to 1."""
    return float(np.abs(columns).sum(axis=1).max())


def effective_lags(scenario: Scenario) -> tuple[Array, Array]:
    """The share of a step that each drive makes in a period, and its lag in seconds.

    A speed command steps at the start of its period, where a torque is spread over it. So the lag
    that the loop sees is about half a period shorter than the speed loop's.
    """
    constants, period = scenario.array("wheels.time_constant"), scenario.period
    shares = -np.expm1(-period / np.maximum(constants, TINY))
    return shares, period * (1.0 - shares) / shares if scenario.takes_speeds else constants


def declared_delay(scenario: Scenario) -> float:
    """In seconds."""
    return float(scenario["sensors.delay"] * scenario.period)


def lead_time(scenario: Scenario) -> float:
    """How far ahead of the measurement the state is that the loop steers."""
    return declared_delay(scenario) + float(effective_lags(scenario)[1].mean())


def quiet_bandwidth(scenario: Scenario, response: float, lead: float) -> float:
    """The highest that a response time allows, and at which noise takes little of the torque."""
    acceleration = weakest_acceleration(scenario)
    highest = min(_TURN_PER_PERIOD / response, np.sqrt(acceleration / _LEAST_LINEAR_ZONE))
    bias, jitter = math.hypot(*scenario["sensors.rate_bias"]), scenario["sensors.attitude_noise"]
    if scenario.has_estimator:
        bias, jitter = 0.0, attitude_jitter(scenario)

    def excess(bandwidth: float) -> float:
        noise = np.hypot(
            bandwidth**2 * jitter,
            (2.0 + bandwidth * lead) * bandwidth * scenario["sensors.rate_noise"],
        )
        return float(max(noise / _NOISE_SHARE, 2.0 * bandwidth * bias / _BIAS_SHARE) - acceleration)

    if excess(highest) <= 0.0:
        return float(highest)
    from scipy.optimize import brentq  # which would be a fifth of every node's start

    return float(brentq(excess, 0.0, highest))


def _bandwidth(scenario: Scenario) -> float:
    lead = lead_time(scenario)
    response = scenario.period * max(1.0, ramp_steps(scenario))
    return quiet_bandwidth(scenario, max(response, lead * _TURN_PER_PERIOD / _TURN_PER_LEAD), lead)


def _slowest_paper_pole(scenario: Scenario) -> float:
    """The decay rate of the paper's loop while no constraint is active, in 1/s."""
    qp = paper.formulate(scenario)
    a, b = paper.reduced_model(scenario)
    craft = scenario.spacecraft
    change = -np.linalg.solve(qp.hessian, qp.gradient)[:3]
    signals = (
        (Slot.ANGLE, ANGLE_RANGE),
        (Slot.WHEEL_SPEED, 2.0 * craft.max_speed),
        (Slot.LAST_TORQUE, craft.max_torque),
    )
    gain = np.hstack([change[:, slot : slot + 3] / scale for slot, scale in signals])
    torque = gain + np.eye(3, 9, 6)
    loop = np.vstack([np.hstack([a, np.zeros((6, 3))]) + b @ torque, torque])
    return max(0.0, float(-np.log(np.abs(np.linalg.eigvals(loop)).max()) / scenario.period))
