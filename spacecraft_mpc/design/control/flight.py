"""The flight formulation: track the governor's reference within every wheel's limits.

In the body frame, with e the attitude error and d the rate error,

    de/dt = d,      dd/dt = -J^-1 (G u + w x H) - (the reference's acceleration).

Errors are weighed by the torque that they call for, so one bandwidth serves any inertia.
The last move is the mean torque over the rest of the horizon. See docs/flight.md.
"""

from functools import lru_cache

import numpy as np
from scipy.linalg import null_space, solve_discrete_are

from ...core.layout import RowKind, Slot
from ...model.spacecraft import usable
from ...model.vectors import Array
from ...scenario import Scenario
from ..tuning import Tuning, move_lengths, tune
from .qp import ParametricQp, QpBuilder
from .wheel_limits import WheelLimits, wheel_limits

_RATE_CAUTION = 1.5
_RATE_SHARE = 0.99  # of the body rate limit; the rest absorbs torque that the model lacks


def formulate(
    scenario: Scenario, tuning: Tuning, limits: WheelLimits, failed_wheels: int = 0
) -> ParametricQp:
    """The QP. Its variables are each move's torques, as fractions of their limits."""
    craft, period, lengths = scenario.spacecraft, scenario.period, move_lengths(scenario)
    working = usable(failed_wheels, craft.wheel_count)
    count = int(working.sum())
    spread = np.eye(craft.wheel_count)[:, working]
    to_torque = (craft.wheel_axes * craft.max_torque)[:, working]
    effort = craft.effort_of(working)
    metric = effort.T @ effort
    a, b, stage, terminal = _error_model(period, tuning.bandwidth, tuning.damping)

    qp = QpBuilder(count * len(lengths))
    error = np.vstack(
        [
            qp.parameters(Slot.ERROR, tuning.error_range),
            qp.parameters(Slot.RATE_ERROR, tuning.rate_error_range),
        ]
    )
    rate = qp.parameters(Slot.RATE, [tuning.rate_range] * 3)
    speeds = qp.parameters(Slot.WHEEL_SPEED, 2.0 * craft.max_speed)
    gyroscopic = qp.parameters(Slot.GYROSCOPIC, [tuning.gyroscopic_range] * 3)
    to_speed_step = np.diag(limits.speed_step)
    if limits.coupled:
        to_speed_step = period * craft.wheel_response * craft.max_torque
    null_basis = null_space((craft.acting_axes * craft.max_torque)[:, working]).T
    unloading = _unloading(scenario, tuning, working) @ speeds

    moves = [qp.variables(count * move, count) for move in range(len(lengths))]
    for move, (torque, length) in enumerate(zip(moves, lengths, strict=True)):
        wanted = qp.parameters(Slot.ACCELERATION + 3 * move, [tuning.acceleration_range] * 3)
        acceleration = -craft.turning(to_torque @ torque + gyroscopic)
        for _ in range(length):
            qp.penalise(error, np.kron(stage, metric))
            qp.penalise(acceleration - wanted, metric)
            qp.penalise(null_basis @ (torque - unloading), tuning.null_weight)
            error = a @ error + b @ (acceleration - wanted)
        rate_step, speed_step = period * acceleration, to_speed_step @ spread @ torque
        rate, speeds = rate + length * rate_step, speeds + length * speed_step
        # The first move spends only part of a margin, and less if the body may be lighter.
        ahead = 1.0 if move else limits.approach_steps
        rate_ahead = 1.0 if move else _RATE_CAUTION * ahead

        qp.bound_move(move, spread @ torque)
        if move and scenario["wheels.max_torque_rate"]:
            reach = limits.max_change * (length + 1) / 2.0  # the mean of a ramp
            qp.bound(spread @ (torque - moves[move - 1]), -reach, reach, RowKind.WHEEL, hard=True)
        if (move or limits.coupled) and scenario["constraints.wheel_speed"]:
            qp.bound(
                speeds + (ahead - 1.0) * speed_step, -limits.speed, limits.speed, RowKind.WHEEL
            )
        if scenario["constraints.max_rate"]:
            limit = _RATE_SHARE * scenario.array("constraints.max_rate")
            qp.bound(rate + (rate_ahead - 1.0) * rate_step, -limit, limit, RowKind.BODY)
    qp.penalise(error, np.kron(terminal, metric))
    return qp.build()


def stiffness(scenario: Scenario) -> float:
    """The acceleration with which the first move answers an attitude error, in 1/s^2, while no
    limit binds. The cost is the same about every axis, so this is too."""
    craft, tuning = scenario.spacecraft, tune(scenario)
    qp = formulate(scenario, tuning, wheel_limits(scenario))
    shares = -np.linalg.solve(qp.hessian, qp.gradient[:, Slot.ERROR : Slot.ERROR + 3])
    torques = (craft.wheel_axes * craft.max_torque) @ shares[: craft.wheel_count]
    return float(np.trace(craft.turning(torques) / tuning.error_range) / np.trace(craft.freedom))


@lru_cache(maxsize=1)  # each design asks more than once
def _error_model(
    period: float, bandwidth: float, damping: float
) -> tuple[Array, Array, Array, Array]:
    """A and B for all three axes; stage and Riccati terminal weights for one.

    Against a unit weight on acceleration, these weights give a continuous-time LQR the poles
    of s^2 + 2 damping bandwidth s + bandwidth^2.
    """
    turn = bandwidth * period
    a, b = np.array([[1.0, 1.0], [0.0, 1.0]]), np.array([[0.5], [1.0]])
    stage = np.diag([turn**4, (4.0 * damping**2 - 2.0) * turn**2])
    terminal = solve_discrete_are(a, b, stage, np.eye(1))
    # Solved in units of one period, where it is well conditioned; now back to seconds.
    to_periods = np.diag([period**-2, period**-1])
    to_seconds = np.linalg.inv(to_periods)
    return (
        np.kron(to_seconds @ a @ to_periods, np.eye(3)),
        np.kron(to_seconds @ b, np.eye(3)),
        to_periods @ stage @ to_periods,
        to_periods @ terminal @ to_periods,
    )


def _unloading(scenario: Scenario, tuning: Tuning, working: Array) -> Array:
    """From wheel speeds to the torque fractions that decay their null-space part."""
    craft = scenario.spacecraft
    capacity = (craft.acting_axes * craft.max_momentum)[:, working]
    null_part = np.eye(capacity.shape[1]) - np.linalg.pinv(capacity) @ capacity
    fill_time = (craft.max_momentum / craft.max_torque)[working]
    return (
        -tuning.null_gain * fill_time[:, None] * null_part @ np.diag(1 / craft.max_speed)[working]
    )
