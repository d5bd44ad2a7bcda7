"""Random spacecraft with real drives and sensors, and what is asked of them."""

import numpy as np
from scipy.spatial.transform import Rotation

from spacecraft_mpc import measure, simulate
from support.spacecraft import eigenaxis_time, lasting, random_spacecraft

LATENESS = ("declared", "declared, speed commands", "undeclared delay", "undeclared lag")


def fly_late(kind, seed):
    """A slew's metrics, the periods by which it missed its time, and the overshoot allowed."""
    scenario, rng = random_spacecraft(seed), np.random.default_rng(seed)
    period, least = scenario.period, eigenaxis_time(scenario)
    if kind.startswith("declared"):
        delay, lag = int(rng.integers(0, 4)), rng.choice([0, 0.5, 2, 3, 5, 5]) * period
        changes = {"sensors.delay": delay, "wheels.time_constant": lag}
        changes["wheels.command"] = "speed" if "speed" in kind else "torque"
        time, overshoot = 1.1 * least + (4 + delay) * period + 5 * lag, 0.005
    else:
        changes = {"plant.delay": 1} if "delay" in kind else {"plant.wheel_time_constant": period}
        time, overshoot = 1.35 * least + 10 * period, 0.04
    scenario = scenario.replace(changes | {"simulation.duration": 1.5 * time + 30 * period})
    metrics = measure(scenario, simulate(scenario))
    return metrics, (metrics.settling_time - time) / period, overshoot


def with_tracker(seed):
    """A slew and then 200 s at rest, on a tracker at 1 Hz and a gyro biased by 0.05 deg/s."""
    rng = np.random.default_rng(seed)
    scenario, noise = random_spacecraft(seed), 10 ** rng.uniform(-4.5, -3)
    sensors = {"attitude_period": 1.0, "attitude_noise": noise, "rate_noise": noise / 5}
    sensors["rate_bias_deg"] = 0.05 * rng.choice([-1.0, 1.0], 3)
    return lasting(scenario.replace({"sensors": sensors}), 1.5, 260 / scenario.period)


def pointing_against_tracker(scenario, flight):
    """The RMS error of the last 200 s, over that of the tracker's samples."""
    turns = Rotation.from_quat(flight.target).inv() * Rotation.from_quat(flight.attitude)
    settled = turns.as_rotvec()[flight.time > flight.time[-1] - 200]
    return np.sqrt(np.mean(settled**2)) / scenario["sensors.attitude_noise"]


def survey(seed):
    """150 s of noisy slews by a spacecraft whose inertia, lag, delay and friction are misdeclared.

    Returns the scenario that flies, and the one that its owner believes.
    """
    rng = np.random.default_rng(seed)
    scenario = random_spacecraft(seed)
    craft, period = scenario.spacecraft, min(scenario.period, 0.25)
    acceleration = craft.max_torque.mean() / np.trace(craft.inertia) * 3
    rate = craft.max_momentum.mean() / np.trace(craft.inertia) * 3
    angle = min(20 * acceleration, 5 * rate, 1.0)
    turns = Rotation.from_rotvec(angle * np.tile(np.vstack([np.eye(3), -np.eye(3)]), (2, 1)))
    believed = scenario.replace(
        {
            "spacecraft.inertia": np.linalg.eigvalsh(craft.inertia).mean() * 0.3 * np.eye(3)
            + 0.8 * craft.inertia,
            "controller.period": period,
            "initial.quaternion": [0, 0, 0, 1],
            "initial.wheel_speeds": 0.1 * craft.max_speed * rng.choice([-1, 1], craft.wheel_count),
            "reference.quaternion": turns[0].as_quat(),
            "reference.waypoints.times": 12.5 * np.arange(1, 12),
            "reference.waypoints.quaternion": turns[1:].as_quat(),
            "governor.torque_fraction": 0.5,
            "sensors.attitude_noise": 1e-3 * angle,
            "sensors.rate_noise": 1e-3 * angle,
            "sensors.wheel_speed_noise": 0.1 * period * (craft.max_torque / craft.wheel_inertia)[0],
            "simulation.duration": 150,
        }
    )
    truth = {
        "plant.inertia": craft.inertia,
        "plant.wheel_time_constant": rng.uniform(0.7, 2.0) * period,
        "plant.delay": int(rng.integers(0, 2)),
        "wheels.coulomb_friction": 0.03 * craft.max_torque,
    }
    return believed.replace(truth), believed
