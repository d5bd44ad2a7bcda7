"""The combinations of rig, drives and sensors that cannot work."""

from collections.abc import Iterator

import numpy as np

from ...model import attitude
from ..values import Values

Problems = Iterator[tuple[str, str]]

_OFF_AXIS = 0.02  # rad
_MAX_LAG = 100  # periods


def free_axis_problems(scenario: Values) -> Problems:
    axis, name = scenario.spacecraft.free_axis, "spacecraft.free_axis"
    if axis is None:
        return
    rate = scenario.array("initial.rate")
    if np.linalg.norm(np.cross(axis, rate)) > _OFF_AXIS * np.linalg.norm(rate):
        yield "initial.rate", f"must be along {name}"
    if scenario["simulation.backend"] != "builtin":
        yield "simulation.backend", f"Basilisk has no bearing, so cannot fly {name}"
    start, first = scenario.attitudes("initial"), scenario.attitudes("reference")
    swing = np.diag(scenario["reference.sinusoid.amplitude"]) * np.sqrt(0.5)
    targets = {"reference": first}
    if scenario["reference.waypoints.times"]:
        targets["reference.waypoints"] = scenario.attitudes("reference.waypoints")
    targets["reference.sinusoid.amplitude"] = attitude.from_rpy(attitude.to_rpy(first) + swing)
    for key, target in targets.items():
        turn = attitude.multiply(attitude.conjugate(start), target)[:3]
        if 2.0 * np.linalg.norm(np.cross(axis, turn.T), axis=1).max() > _OFF_AXIS:
            yield key, f"no turn about {name} leads there from the initial attitude"


def drive_problems(scenario: Values) -> Problems:
    left = scenario["wheels.torque_at_max_speed"]
    if left and np.any(left > scenario.array("wheels.max_torque")):
        yield "wheels.torque_at_max_speed", "must not exceed wheels.max_torque"
    if max(scenario["wheels.time_constant"]) > _MAX_LAG * scenario.period:
        yield "wheels.time_constant", f"is over {_MAX_LAG} periods; lengthen controller.period"
    if scenario.takes_speeds and scenario["controller.arithmetic"] == "float":
        yield "wheels.command", "speeds are summed in the core; set controller.arithmetic: fixed"
    if scenario["sensors.world"] == "ned" and scenario.has_estimator:
        yield "sensors.world", "is for an IMU's own orientation; set estimator.enabled: false"
    if scenario["faults.attitude_dropout.duration"] and not scenario.has_estimator:
        yield "faults.attitude_dropout", "needs an estimator to fly on; set estimator.enabled: true"
    if (
        scenario["faults.attitude_dropout.duration"]
        and not scenario["faults.attitude_dropout.time"]
    ):
        yield "faults.attitude_dropout.time", "must be after the start, for a first attitude"


def formulation_problems(scenario: Values) -> Problems:
    if scenario["controller.formulation"] != "paper":
        return
    for key in needs_flight(scenario):
        hint = "; plant.wheel_time_constant gives the plant alone a lag" * ("constant" in key)
        yield key, f"needs controller.formulation: flight{hint}"


def needs_flight(scenario: Values) -> list[str]:
    """The keys in use that only today's flight formulation can act on."""
    estimator = "estimator.enabled" if scenario["estimator.enabled"] else "sensors.attitude_period"
    in_use = {
        "spacecraft.free_axis": scenario["spacecraft.free_axis"],
        "wheels.command": scenario.takes_speeds,
        "wheels.time_constant": any(scenario["wheels.time_constant"]),
        "wheels.torque_at_max_speed": scenario.droop.any(),
        estimator: scenario.has_estimator,
        "constraints.keep_out": scenario["constraints.keep_out.body"],
        "constraints.keep_in": scenario["constraints.keep_in.body"],
        "magnetorquers.max_dipole": scenario["magnetorquers.max_dipole"],
        "reference.pointing": scenario["reference.pointing.target"],
        "governor.path": scenario.plans_paths,
    }
    return [key for key, is_used in in_use.items() if is_used]
