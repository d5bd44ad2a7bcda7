"""From a design in floating point to the core's tables of integers."""

from typing import Any

import numpy as np

from ...core import layout
from ...core.layout import ONE, RowKind, Slot
from ...core.scales import to_q30
from ...model.vectors import Array
from ..integers import to_fraction, to_gain
from ..tuning import Tuning, momentum_range
from .design import Design
from .presolve import Block

RATE_TOLERANCE = 1.001
_MAX_EXPONENT = 24


def set_blocks(tables: Any, design: Design, least_width: int) -> None:
    """Each block reads at least `least_width` parameters, if need be with coefficients of zero."""
    scale, first_row, first_coefficient = counts_per_limit(design), 0, 0
    if sum(len(block.rows) for block in design.blocks) > layout.MAX_ROWS:
        cause = f"the QP has more than the limit of {layout.MAX_ROWS} rows; shorten the horizon"
        raise design.scenario.error("controller.horizon", cause)
    for index, block in enumerate(design.blocks):
        offsets = _set_rows(tables["rows"][first_row:][: len(block.rows)], design, block, scale)
        slots = _slots(design, offsets)
        padding = max(least_width - len(slots), 0)
        offsets = np.pad(offsets[:, slots], ((0, 0), (0, padding)))
        pool = [np.pad(slots, (0, padding)), offsets.ravel(), to_q30(block.normals).ravel()]
        tables["blocks"][index] = (
            block.failed_wheels,
            block.normals.shape[1],
            offsets.shape[1],
            len(block.rows),
            block.hard_count,
            first_row,
            first_coefficient,
            int(ONE / max(1.0, np.linalg.norm(block.normals, 2) ** 2)),
        )
        count = sum(map(len, pool))
        tables["coefficients"][first_coefficient:][:count] = np.concatenate(pool)
        first_row, first_coefficient = first_row + len(block.rows), first_coefficient + count


def _slots(design: Design, offsets: Array) -> Array:
    """A flight block reads whole vectors, which leaves room for an upload's products of inertia."""
    is_read = np.asarray(offsets.any(axis=0))
    if design.tuning:
        vectors = is_read[Slot.ERROR :].reshape(-1, 3)
        vectors |= vectors.any(axis=1, keepdims=True)
    return np.flatnonzero(is_read) if is_read.any() else np.array([0])


def counts_per_limit(design: Design) -> float:
    """The integer that stands for one torque limit in the solver."""
    return float(2.0 ** design.scenario["controller.fraction_bits"] / design.solver_unit)


def _set_rows(rows: Any, design: Design, block: Block, scale: float) -> Array:
    """Returns their offsets, each in its row's format."""
    # Half a count for each rounded coefficient and bound keeps every sum within range.
    room = layout.RANGE - layout.PARAMETERS
    exponents = np.ceil(np.log2(np.maximum(block.largest_values * scale / room, 1.0)))
    if exponents.max() > _MAX_EXPONENT:
        cause = "a limit is too far beyond the wheels' reach for the solver's format"
        raise design.scenario.error("controller.fraction_bits", cause)
    own_scale = scale / 2.0**exponents

    rows["exponent"] = exponents
    rows["kind"] = [row.kind for row in block.rows]
    rows["wheel"] = [row.wheel for row in block.rows]
    for name, bounds in (("lower", block.lower), ("upper", block.upper)):
        rows[name] = np.clip(np.rint(bounds * own_scale), -layout.RANGE, layout.RANGE)
    for index in np.flatnonzero(rows["kind"] == RowKind.FIRST_MOVE):
        full_torque = max(int(rows["upper"][index]), 1) * 2.0 ** exponents[index]
        rows["to_torque"][index] = to_gain(ONE / full_torque)
    return np.rint(block.offsets * own_scale[:, None])


def set_controller(settings: Any, design: Design) -> None:
    scenario, scale = design.scenario, counts_per_limit(design)
    settings["solver"] = layout.HOST[f"SOLVER_{scenario['controller.solver'].upper()}"]
    settings["block_count"] = len(design.blocks)

    variables = max(block.normals.shape[1] for block in design.blocks)
    if scenario["controller.solver"] == "gpd":
        violation = scenario["controller.gpd.constraint_tolerance"] * scale
        gap = scenario["controller.gpd.cost_tolerance"] * scale**2
        settings["tolerance"] = np.clip(round(violation), 2, layout.RANGE)
        settings["gap_tolerance"] = np.clip(round(gap), 1, layout.RANGE)
        settings["accelerate"] = scenario["controller.gpd.accelerate"]
        settings["warm_start"] = scenario["controller.gpd.warm_start"]
        iterations = 2000
    else:
        settings["tolerance"] = 2 + variables  # what rounding can leave of a row that is met
        # Where the clamp alone keeps a torque safe, one iteration a variable can fill every
        # place in the active set. More would only refine the answer to a rare, extreme input.
        iterations = variables if design.is_safe_when_stopped else design.ample_iterations
    settings["max_iterations"] = scenario["controller.max_iterations"] or min(iterations, 1000)

    _set_wheels(settings["wheel"], design)
    if design.tuning:
        _set_tracking(settings, design, design.tuning)


def _set_wheels(wheels: Array, design: Design) -> None:
    limits, craft = design.limits, design.scenario.spacecraft
    speed_range = 2.0 * craft.max_speed
    for index, steps_in_range in enumerate(speed_range / limits.speed_step):
        wheels[index] = (
            min(int(limits.max_change[index] * ONE), 2 * ONE - 1),
            int(limits.speed[index] / speed_range[index] * ONE),
            to_gain(steps_in_range / limits.approach_steps),
            to_q30(design.scenario.droop[index]),
        )


def _set_tracking(settings: Any, design: Design, tuning: Tuning) -> None:
    scenario, craft = design.scenario, design.scenario.spacecraft
    rate_limit = np.array(scenario["constraints.max_rate"] or [np.inf] * 3)
    settings["rate_limit"] = to_fraction(RATE_TOLERANCE * rate_limit / tuning.rate_range)
    settings["error_gain"] = [to_gain(2.0 / full) for full in tuning.error_range]
    settings["rate_error_gain"] = [
        to_gain(2.0 * tuning.rate_range / full) for full in tuning.rate_error_range
    ]

    from_rate = craft.inertia * tuning.rate_range
    from_wheels = craft.wheel_axes * 2.0 * craft.max_momentum
    most = momentum_range(craft, tuning.rate_range)
    settings["body_momentum"] = to_q30(from_rate / most)
    settings["wheel_momentum"][:, : craft.wheel_count] = to_q30(from_wheels / most)
    if craft.free_axis is None:  # else the bearing takes it
        cross_to_torque = 2.0 * tuning.rate_range * most / tuning.gyroscopic_range
        settings["gyroscopic_gain"] = to_gain(cross_to_torque)
