"""Seeded random spacecraft, and checks on their flights that use none of the product's maths."""

import numpy as np
from scipy.optimize import linprog
from scipy.spatial.transform import Rotation

from spacecraft_mpc import Scenario


def random_spacecraft(seed, wheels=None, spread=0.15):
    """0.01 to 10,000 kg m^2 with products of inertia, 3 to 8 unlike wheels, 0.05 to 1 s."""
    rng = np.random.default_rng(seed)
    count = wheels or int(rng.integers(3, 9))
    size = 10 ** rng.uniform(-2, 4)
    period = float(np.round(0.05 * 20 ** rng.uniform(), 2))
    extents = rng.uniform(0.15, 1.0, 3)
    frame = random_attitude(rng).as_matrix()
    inertia = frame @ np.diag(size * (extents.sum() - extents) / extents.sum()) @ frame.T
    axes = np.zeros((count, 3))
    while not _well_spread(axes):
        axes = rng.normal(size=(count, 3))
        axes /= np.linalg.norm(axes, axis=1)[:, None]

    # A one-radian slew takes some 10 to 130 periods, and may or may not fill the wheels.
    acceleration = 10 ** rng.uniform(-3.7, -1.5) / period**2
    torque = size * acceleration * rng.uniform(1 - spread, 1 + spread, count)
    momentum = size * np.sqrt(acceleration) * 10 ** rng.uniform(-0.7, 0.3)
    wheel_inertia = size * 10 ** rng.uniform(-4, -2.3)
    return Scenario(
        {
            "spacecraft.inertia": 0.5 * (inertia + inertia.T),
            "wheels.axes": axes,
            "wheels.inertia": wheel_inertia,
            "wheels.max_torque": torque,
            "wheels.max_speed": momentum
            / wheel_inertia
            * rng.uniform(1 - spread, 1 + spread, count),
            "initial.quaternion": random_attitude(rng).as_quat(),
            "reference.quaternion": random_attitude(rng).as_quat(),
            "controller.period": period,
        },
        f"random spacecraft {seed}",
    )


def random_attitude(rng):
    return Rotation.from_quat(rng.normal(size=4))


def _well_spread(axes):
    """Whether the array spans space comfortably and, if it can, after any one failure."""
    spares = [np.delete(axes, i, axis=0) for i in range(len(axes))] if len(axes) > 3 else []
    least = [np.linalg.svd(array, compute_uv=False)[2] for array in (axes, *spares)]
    return least[0] > 0.5 and min(least) > 0.25


def envelope_limit(axes, limits, direction):
    """The largest s with s * direction = axes @ x for some |x| <= limits, by linear program."""
    unit = np.linalg.norm(direction)
    equality = np.column_stack([axes * limits / limits.max(), -direction / unit])
    cost = [0] * len(limits) + [-1]
    bounds = [(-1, 1)] * len(limits) + [(0, None)]
    return -linprog(cost, A_eq=equality, b_eq=np.zeros(3), bounds=bounds).fun * limits.max() / unit


def eigenaxis_time(scenario):
    """The bang-coast-bang time of the scenario's slew, over the array's whole envelope."""
    craft = scenario.spacecraft
    start, end = (Rotation.from_quat(scenario.attitudes(s)[:, 0]) for s in ("initial", "reference"))
    turn = (start.inv() * end).as_rotvec()
    angle = np.linalg.norm(turn)
    axis = turn / angle
    acceleration = envelope_limit(craft.wheel_axes, craft.max_torque, craft.free_inertia @ axis)
    rate = envelope_limit(craft.wheel_axes, craft.max_momentum, craft.inertia @ axis)
    if rate**2 >= angle * acceleration:
        return 2 * np.sqrt(angle / acceleration)
    return angle / rate + rate / acceleration


def settling_ratio(scenario, metrics, least):
    """The settling time, less the four periods that any slew is allowed, over a least time."""
    return (metrics.settling_time - 4 * scenario.period) / least


def lasting(scenario, slews, periods):
    """The scenario, long enough for this many eigenaxis times and then this many periods."""
    duration = slews * eigenaxis_time(scenario) + periods * scenario.period
    return scenario.replace({"simulation.duration": duration})


def stored_momentum(scenario, share, rng):
    """Wheel speeds that hold a random momentum, the fastest at this share of its limit."""
    craft = scenario.spacecraft
    fractions = np.linalg.pinv(craft.wheel_axes * craft.max_momentum) @ rng.normal(size=3)
    return share * fractions / np.abs(fractions).max() * craft.max_speed


def absorbable_rate(scenario, share, rng):
    """A tumble whose momentum takes this share of what the wheels hold in any attitude."""
    craft = scenario.spacecraft
    capacity = 1 / np.linalg.norm(np.linalg.pinv(craft.wheel_axes * craft.max_momentum), axis=1)
    momentum = random_attitude(rng).apply([share * capacity.min(), 0, 0])
    return np.linalg.solve(craft.inertia, momentum)


def errors(flight):
    """The pointing error of every row, in rad."""
    return (
        Rotation.from_quat(flight.target).inv() * Rotation.from_quat(flight.attitude)
    ).magnitude()


def assert_within_limits(scenario, flight):
    craft = scenario.spacecraft
    assert np.all(np.abs(flight.torque) <= craft.max_torque)
    assert np.all(np.abs(flight.wheel_speeds) <= 1.001 * craft.max_speed)
    if scenario["wheels.max_torque_rate"]:
        change = np.abs(np.diff(flight.torque, axis=0, prepend=0))
        assert np.all(
            change <= scenario.array("wheels.max_torque_rate") * scenario.period * (1 + 1e-12)
        )
    if scenario["constraints.max_rate"]:
        assert np.all(np.abs(flight.rate) <= 1.001 * scenario.array("constraints.max_rate"))
    if scenario.zone:
        rpy = Rotation.from_quat(flight.attitude).as_euler("xyz")
        assert np.all((rpy >= scenario.zone[0]) & (rpy <= scenario.zone[1]))
