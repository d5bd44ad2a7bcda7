"""Random cones across a slew, and margins by maths that is not the product's."""

import json

import numpy as np
from scipy.spatial.transform import Rotation

from spacecraft_mpc import Scenario
from support.spacecraft import eigenaxis_time, random_attitude, random_spacecraft
from support.tools import DATA


def cone_margins(scenario, attitudes):
    """The angle left to each cone, (rows, cones)."""
    turns, columns = Rotation.from_quat(attitudes), []
    for kind, sign in (("keep_out", 1), ("keep_in", -1)):
        given = (scenario[f"constraints.{kind}.{key}"] or () for key in ("body", "direction"))
        bodies, directions = (np.reshape(x, (-1, 3)) for x in given)
        angles = np.reshape(scenario[f"constraints.{kind}.angle"] or (), (-1, 1))
        for body, direction, (angle, *_) in zip(
            *np.broadcast_arrays(bodies, directions, angles), strict=True
        ):
            cosine = (
                turns.apply(body.copy())
                @ direction
                / np.linalg.norm(body)
                / np.linalg.norm(direction)
            )
            columns.append(sign * (np.arccos(np.clip(cosine, -1, 1)) - angle))
    return np.column_stack(columns)


def with_cones(scenario, seed, count, keep_in=0):
    """Cones that the eigenaxis slew would break, with both of its ends clear of them."""
    rng = np.random.default_rng(seed)
    ends = Rotation.from_quat([scenario.attitudes(s)[:, 0] for s in ("initial", "reference")])
    turn, cones = (ends[0].inv() * ends[1]).as_rotvec(), {"keep_out": [], "keep_in": []}
    for kind in ["keep_in"] * keep_in + ["keep_out"] * count:
        for attempt in range(1000):
            body = Rotation.random(random_state=rng).apply([1, 0, 0])
            on_the_way = (ends[0] * Rotation.from_rotvec(rng.uniform(0.3, 0.7) * turn)).apply(body)
            spread = 1.0 if kind == "keep_in" else 0.15 + attempt / 100
            direction = on_the_way + spread * rng.normal(size=3)
            direction /= np.linalg.norm(direction)
            apart, angle = np.arccos(ends.apply(body) @ direction), rng.uniform(0.2, 0.75)
            angle = apart.max() + rng.uniform(0.05, 0.3) if kind == "keep_in" else angle
            if angle < 2.5 and (kind == "keep_in" or apart.min() > angle + 0.05):
                cones[kind].append({"body": body, "direction": direction, "angle": angle})
                break
    return scenario.replace({"constraints": {kind: some for kind, some in cones.items() if some}})


def optimal_slews():
    """Each case's scenario, with the best time that direct collocation found for it."""
    data = json.loads((DATA / "slews.json").read_text())
    for case in data["cases"]:
        craft = data["craft"][case["craft"]]
        wheels = {"axes": craft["axes"], "inertia": craft["wheel"], "max_torque": craft["torque"]}
        values = {
            "spacecraft.inertia": craft["inertia"],
            "wheels": wheels | {"max_speed": craft["speed"]},
            "controller.period": craft["period"],
            "reference.quaternion": case["target"],
            "constraints.keep_out": case["cones"],
            "governor.path": "fastest",
            "simulation.duration": 1.5 * case["optimum"],
        }
        yield Scenario(values, case["craft"]), case["optimum"]


HARDSHIPS = ("none", "inertia", "lag and delay", "new target")


def hard_flight(hardship, seed, path):
    """A random spacecraft, from rest, among one to four cones."""
    rng, scenario = np.random.default_rng(seed + 5), random_spacecraft(seed)
    time, period = eigenaxis_time(scenario), scenario.period
    changes = {"governor.path": path, "simulation.duration": 6 * time + 120 * period}
    if hardship == "inertia":
        moments, axes = np.linalg.eigh(scenario.spacecraft.inertia)
        changes["plant.inertia"] = axes * (moments * rng.choice([0.8, 1.2, 1.2], 3)) @ axes.T
    elif hardship == "lag and delay":
        changes["sensors.delay"] = int(rng.integers(4))
        changes["wheels.time_constant"] = rng.choice([0.5, 2, 5]) * period
    elif hardship == "new target":
        changes["reference.waypoints.times"] = time * rng.uniform(0.3, 0.8)
        changes["reference.waypoints.quaternion"] = random_attitude(rng).as_quat()
    elif hardship == "wheel failure" and scenario.wheel_count > 3:
        changes["faults.wheel_failure.wheel"] = 1 + seed % scenario.wheel_count
        changes["faults.wheel_failure.time"] = time * rng.uniform()
    return with_cones(scenario, seed, 1 + seed % 3, seed % 4 == 0).replace(changes)


def planned_blind(seed):
    """A planned slew with three periods of delay, and each moment at a bound of its error."""
    scenario = hard_flight("inertia", seed, "fastest")
    lag = (0.5, 2)[seed % 2] * scenario.period
    return scenario.replace({"sensors.delay": 3, "wheels.time_constant": lag})


def hardship_of(seed):
    return ("none", "lag and delay", "new target")[seed // 3 % 3]


def dispersed_starts(seed, has_failure=False, count=100):
    """One spacecraft and its cones, from rest outside their margins to any target, on the core."""
    scenario, rng = hard_flight(hardship_of(seed), seed, "eigenaxis"), np.random.default_rng(seed)
    if has_failure and scenario.wheel_count == 3:
        return []
    moments, axes = np.linalg.eigh(scenario.spacecraft.inertia)
    starts, runs = Rotation.random(5000, random_state=seed).as_quat(), []
    for start in starts[cone_margins(scenario, starts).min(axis=1) > 0.01][:count]:
        changes = {
            "initial.quaternion": start,
            "reference.quaternion": Rotation.random(random_state=rng).as_quat(),
            "plant.inertia": axes * (moments * rng.uniform(0.8, 1.2, 3)) @ axes.T,
        }
        if has_failure:
            time = rng.uniform(0.0, 0.15) * scenario["simulation.duration"]
            wheel = int(rng.integers(scenario.wheel_count)) + 1
            changes["faults.wheel_failure"] = {"wheel": wheel, "time": time}
        runs.append(scenario.replace(changes))
    return runs
