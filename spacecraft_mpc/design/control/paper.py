"""The formulation of Guiggiani, Kolmanovsky, Patrinos and Bemporad. See docs/paper.md."""

import numpy as np
from scipy.linalg import solve_discrete_are

from ...core.layout import RowKind, Slot
from ...core.scales import ANGLE_RANGE
from ...model.vectors import Array
from ...scenario import Scenario
from .qp import ParametricQp, QpBuilder


def reduced_model(scenario: Scenario) -> tuple[Array, Array]:
    """A and B over one period, for roll, pitch, yaw and the three wheel speeds.

    d(angle)/dt = -(Js / J) W,      dW/dt = J / (J Js - Js^2) u.
    """
    body, wheel = np.diag(scenario.spacecraft.free_inertia), scenario.spacecraft.wheel_inertia
    if np.any(body <= wheel):
        raise scenario.error("wheels.inertia", "the paper's model needs it below half the body's")
    turn = np.diag(-wheel / body) * scenario.period
    spin = np.diag(body / (body * wheel - wheel**2)) * scenario.period
    a = np.block([[np.eye(3), turn], [np.zeros((3, 3)), np.eye(3)]])
    return a, np.vstack([0.5 * turn @ spin, spin])


def formulate(scenario: Scenario) -> ParametricQp:
    """The QP in full. Its variables are the torque changes, then any virtual states.

    V = |x_N - r|^2_P + sum_k |x_k - v_k - r|^2_Q1 + |v_k|^2_Q2 + |du_k|^2_R
    """
    craft = scenario.spacecraft
    horizon, moves = scenario["controller.horizon"], scenario["controller.control_horizon"]
    virtual = scenario["controller.paper.virtual_state"]
    q1, q2, r = (
        np.diag(scenario[f"controller.paper.{name}_weights"])
        for name in ("state", "virtual", "move")
    )
    a, b = reduced_model(scenario)

    qp = QpBuilder(moves * (9 if virtual else 3))
    angles = qp.parameters(Slot.ANGLE, [ANGLE_RANGE] * 3)
    state = np.vstack([angles, qp.parameters(Slot.WHEEL_SPEED, 2.0 * craft.max_speed)])
    target = np.vstack([qp.parameters(Slot.TARGET, [ANGLE_RANGE] * 3), 0.0 * angles])
    torque = qp.parameters(Slot.LAST_TORQUE, craft.max_torque)

    for step in range(horizon):
        move = min(step, moves - 1)
        if step < moves:
            change = qp.variables(3 * move, 3)
            torque = torque + change
            qp.penalise(change, r)
            qp.bound_move(move, torque / craft.max_torque[:, None])
            _bound_change(qp, scenario, change, step)
        error = state - target
        if virtual:
            virtual_state = qp.variables(3 * moves + 6 * move, 6)
            qp.penalise(virtual_state, q2)
            error = error - virtual_state
        qp.penalise(error, q1)
        following = a @ state + b @ torque
        _bound_state(qp, scenario, following, step)
        _bound_polytope(qp, scenario, state, torque, following)
        state = following
    try:
        qp.penalise(state - target, solve_discrete_are(a, b, q1, r))
    except ValueError as error:
        cause = "the Riccati equation has no solution for these weights and this spacecraft"
        raise scenario.error("controller.paper", cause) from error
    return qp.build()


def _bound_change(qp: QpBuilder, scenario: Scenario, change: Array, step: int) -> None:
    if scenario["wheels.max_torque_rate"]:
        limit = scenario.array("wheels.max_torque_rate") * scenario.period
        qp.bound(change, -limit, limit, RowKind.WHEEL, hard=True, windowed=step == 0)


def _bound_state(qp: QpBuilder, scenario: Scenario, state: Array, step: int) -> None:
    limit = scenario.spacecraft.max_speed
    if scenario["constraints.wheel_speed"]:
        qp.bound(state[3:], -limit, limit, RowKind.WHEEL, windowed=step == 0)
    if scenario.zone:
        qp.bound(state[:3], *scenario.zone, RowKind.BODY)
    if scenario["constraints.max_rate"]:
        rate = reduced_model(scenario)[0][:3, 3:] @ state[3:] / scenario.period
        limit = scenario.array("constraints.max_rate")
        qp.bound(rate, -limit, limit, RowKind.BODY)


def _bound_polytope(
    qp: QpBuilder, scenario: Scenario, state: Array, torque: Array, following: Array
) -> None:
    """A row without torque bounds the next state, since no move can change the present one."""
    c, d, lower, upper = (
        scenario[f"constraints.polytope.{part}"] for part in ("c", "d", "lower", "upper")
    )
    if c or d:
        count = len(lower or upper)
        c = np.reshape(c or [0.0] * 6 * count, (count, 6))
        d = np.reshape(d or [0.0] * 3 * count, (count, 3))
        rows = np.where(d.any(axis=1, keepdims=True), c @ state + d @ torque, c @ following)
        qp.bound(rows, lower or -np.inf, upper or np.inf, RowKind.BODY)
