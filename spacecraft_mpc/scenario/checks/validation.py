"""The checks that involve more than one number."""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from ...model.spacecraft import Spacecraft, spans_space
from ..cones import cone_problems
from ..orbit import orbit_problems
from ..pointing import pointing_problems
from ..schema import table
from ..values import Values
from . import rigs

Problems = Iterator[tuple[str, str]]

# A robustness study may scale each true moment by 20%, past what a real body could have.
_PLANT_TRIANGLE_SLACK = 1.5
_MAX_INERTIA_RATIO = 1e4
_MAX_RAMP_STEPS = 1000
_MIRRORED = ((1, 3), (2, 6), (5, 7))  # entries of a matrix, row by row


def find_problem(scenario: Values) -> tuple[str, str] | None:
    """The first offending key and its cause. Each check may rely on those before it."""
    for check in _CHECKS:
        if problem := next(check(scenario), None):
            return problem
    return None


def _wheels(scenario: Values) -> Problems:
    count = scenario.wheel_count
    free_axis = scenario["spacecraft.free_axis"]
    if count > table.MAX_WHEELS or (count < table.MIN_WHEELS and not free_axis):
        cause = f"needs {table.MIN_WHEELS} to {table.MAX_WHEELS} wheels, not {count}"
        hint = "; fewer will do with spacecraft.free_axis" * (count < table.MIN_WHEELS)
        yield "wheels.axes", cause + hint
    if free_axis and np.linalg.norm(free_axis) < 1e-6:
        yield "spacecraft.free_axis", "has no length"
    for key in table.PER_WHEEL:
        if scenario[key] and len(scenario[key]) != count:
            yield key, f"has {len(scenario[key])} values, but wheels.axes has {count} wheels"
    for key in ("wheels.axes", "plant.wheel_axes"):
        if scenario[key] and (problem := _axes_problem(key, scenario[key], count, free_axis)):
            yield problem
    if len(set(scenario.wheel_names)) < count:
        yield "wheels.names", "two wheels have the same name"
    if scenario["faults.wheel_failure.wheel"] > count:
        yield "faults.wheel_failure.wheel", f"there are only {count} wheels"
    if scenario.is_given("faults.wheel_failure.wheel"):
        return
    if scenario["faults.wheel_failure.time"] or scenario["faults.wheel_failure.duration"]:
        yield "faults.wheel_failure.wheel", "is needed to say which wheel fails"


@lru_cache(maxsize=4)  # as the runs of a campaign mostly share these
def _axes_problem(
    key: str, given: tuple[float, ...], count: int, free_axis: tuple[float, ...] | None
) -> tuple[str, str] | None:
    axes = np.reshape(given, (-1, 3)).T
    lengths = np.linalg.norm(axes, axis=0)
    if len(lengths) != count:
        return key, f"has {len(lengths)} wheels, but wheels.axes has {count}"
    if lengths.min() < 1e-6:
        return key, f"the axis of wheel {lengths.argmin() + 1} has no length"
    if free_axis:
        if not spans_space(
            (np.array(free_axis) / np.linalg.norm(free_axis) @ (axes / lengths))[None]
        ):
            return "spacecraft.free_axis", f"no wheel of {key} turns the body about it"
    elif not spans_space(axes / lengths):
        return key, "the axes do not span space: they lie in one plane, or nearly"
    return None


def _inertias(scenario: Values) -> Problems:
    yield from _inertia(scenario, "spacecraft.inertia", scenario.spacecraft, 1.0 + 1e-6)
    if scenario["plant.inertia"] or scenario["plant.wheel_axes"]:
        yield from _inertia(
            scenario, "plant.inertia", scenario.true_spacecraft, _PLANT_TRIANGLE_SLACK
        )


def _inertia(scenario: Values, key: str, craft: Spacecraft, slack: float) -> Problems:
    if len(written := scenario[key] or ()) == 9:
        skew = max(abs(written[above] - written[below]) for above, below in _MIRRORED)
        if skew > 1e-6 * max(map(abs, written)):
            yield key, "is unphysical: the matrix is not symmetric"
    (least, middle, most), (least_free, *_) = craft.principal_moments
    moments = f"the principal moments are {least:g}, {middle:g} and {most:g}"
    if least <= 0.0:
        yield key, f"is unphysical: {moments}, and all must be positive"
    if most > slack * (least + middle):
        yield key, f"is unphysical: {moments}, and the triangle inequality fails"
    if most > _MAX_INERTIA_RATIO * least:
        yield key, f"{moments}, more than {_MAX_INERTIA_RATIO:g} to 1"
    if least_free <= 0.01 * least:
        yield key, "is unphysical: it includes the wheels, so must exceed wheels.inertia"


def _attitudes(scenario: Values) -> Problems:
    for section in table.ATTITUDE_SECTIONS:
        key = f"{section}.quaternion"
        if scenario[key] is None:
            continue
        if scenario[f"{section}.rpy"]:
            yield key, f"give either this or {section}.rpy, not both"
        for start in range(0, len(scenario[key]), 4):
            if abs((length := math.hypot(*scenario[key][start : start + 4])) - 1.0) > 0.02:
                yield key, f"must have unit length, not {length:g}"
    times = scenario["reference.waypoints.times"] or ()
    count = len(scenario["reference.waypoints.rpy"] or ()) // 3
    count += len(scenario["reference.waypoints.quaternion"] or ()) // 4
    if len(times) != count:
        yield "reference.waypoints.times", f"has {len(times)} values for {count} waypoints"
    if count > 1 and np.diff(times).min() <= 0.0:
        yield "reference.waypoints.times", "must increase"


def _constraints(scenario: Values) -> Problems:
    if scenario["constraints.min_rpy"] and not scenario["constraints.max_rpy"]:
        yield "constraints.min_rpy", "needs constraints.max_rpy"
    if scenario.zone and np.any(scenario.zone[0] >= scenario.zone[1]):
        yield "constraints.max_rpy", "must be above constraints.min_rpy on every axis"
    if scenario["wheels.max_torque_rate"]:
        change = scenario.array("wheels.max_torque_rate") * scenario.period
        if np.any(change * _MAX_RAMP_STEPS < scenario.spacecraft.max_torque):
            yield "wheels.max_torque_rate", f"must reach full torque in {_MAX_RAMP_STEPS} periods"
    yield from _polytope(scenario)


def _polytope(scenario: Values) -> Problems:
    prefix = "constraints.polytope"
    rows = {
        name: len(scenario[f"{prefix}.{name}"]) // width
        for name, width in (("c", 6), ("d", 3), ("lower", 1), ("upper", 1))
        if scenario[f"{prefix}.{name}"]
    }
    if not rows:
        return
    if scenario["controller.formulation"] != "paper":
        yield prefix, "is on the paper's state, and needs controller.formulation: paper"
    if not rows.keys() & {"c", "d"} or not rows.keys() & {"lower", "upper"}:
        yield prefix, "needs c or d, and lower or upper"
    if len(set(rows.values())) > 1:
        yield prefix, "its parts disagree in rows: " + str(rows).replace("'", "")
    if max(rows.values()) > table.MAX_POLYTOPE_ROWS:
        yield prefix, f"has more than the limit of {table.MAX_POLYTOPE_ROWS} rows"
    if rows.keys() >= {"lower", "upper"} and np.any(
        scenario.array(f"{prefix}.lower") > scenario.array(f"{prefix}.upper")
    ):
        yield f"{prefix}.lower", "is above upper"


def _controller(scenario: Values) -> Problems:
    formulation, moves = scenario["controller.formulation"], scenario["controller.control_horizon"]
    if moves > scenario["controller.horizon"]:
        yield "controller.control_horizon", "must not exceed controller.horizon"
    if moves > table.MAX_MOVES[formulation]:
        yield "controller.control_horizon", f"is at most {table.MAX_MOVES[formulation]} for flight"
    active_set = scenario["controller.solver"] == "active_set"
    if active_set and (scenario["controller.max_iterations"] or 0) > 1000:
        yield "controller.max_iterations", "is at most 1000 for the active_set solver"
    axes = scenario.spacecraft.wheel_axes
    if formulation == "paper" and (axes.shape != (3, 3) or np.abs(axes - np.eye(3)).max() > 1e-9):
        yield (
            "wheels.axes",
            "the paper formulation needs three wheels on the body's x, y and z axes; "
            "use controller.formulation: flight",
        )


def _flight_length(scenario: Values) -> Problems:
    if scenario.steps > table.MAX_STEPS:
        yield "simulation.duration", f"is more than the limit of {table.MAX_STEPS} periods"


_CHECKS = (
    *(_wheels, _inertias, _attitudes, _constraints, cone_problems, rigs.formulation_problems),
    *(_controller, _flight_length, rigs.free_axis_problems, rigs.drive_problems),
    *(orbit_problems, pointing_problems),
)
