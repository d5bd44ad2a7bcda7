"""From a design in floating point to the core's tables of integers."""

from typing import Any

import numpy as np

from ...core import layout
from ...core.layout import ONE, RowKind
from ...core.scales import to_q30
from ...core.tables import Tables
from ...model.vectors import Array
from ..guidance.governor import design_governor
from ..health.monitor import design_rig
from ..integers import controllable_masks, spin_axes, to_gain
from ..navigation.estimator import design_estimator
from ..tuning import Tuning, momentum_range
from .design import Design
from .presolve import Block

RATE_TOLERANCE = 1.001
_MAX_EXPONENT = 24


def quantise(design: Design) -> Tables:
    """Raises InputError if a row cannot be written in the solver's format at all."""
    scale = counts_per_limit(design)
    blocks = np.zeros(len(design.blocks), layout.BLOCK)
    rows: list[Array] = []
    coefficients: list[Array] = []
    for index, block in enumerate(design.blocks):
        own_rows, offsets = _rows(design, block, scale)
        slots = np.flatnonzero(offsets.any(axis=0)) if offsets.any() else np.array([0])
        blocks[index] = (
            block.failed_wheels,
            block.normals.shape[1],
            len(slots),
            len(own_rows),
            block.hard_count,
            sum(map(len, rows)),
            sum(map(len, coefficients)),
            int(ONE / max(1.0, np.linalg.norm(block.normals, 2) ** 2)),
        )
        rows.append(own_rows)
        coefficients += [slots, offsets[:, slots].ravel(), to_q30(block.normals).ravel()]
    if np.bincount(blocks["failed_wheels"], blocks["row_count"]).max() > layout.MAX_ROWS:
        cause = f"the QP has more than the limit of {layout.MAX_ROWS} rows; shorten the horizon"
        raise design.scenario.error("controller.horizon", cause)
    pool = np.concatenate(coefficients).astype(np.int32)
    governor = design_governor(design.scenario)
    estimator = design_estimator(design.scenario, governor.scales)
    rig = design_rig(design.scenario, governor)
    settings, all_rows = _settings(design, scale), np.concatenate(rows)
    return Tables(settings, blocks, all_rows, pool, rig, governor, estimator, 1.0 / scale)


def counts_per_limit(design: Design) -> float:
    """The integer that stands for one torque limit in the solver."""
    return float(2.0 ** design.scenario["controller.fraction_bits"] / design.solver_unit)


def _rows(design: Design, block: Block, scale: float) -> tuple[Array, Array]:
    # Half a count for each rounded coefficient and bound keeps every sum within range.
    room = layout.RANGE - layout.PARAMETERS
    exponents = np.ceil(np.log2(np.maximum(block.largest_values * scale / room, 1.0)))
    if exponents.max() > _MAX_EXPONENT:
        cause = "a limit is too far beyond the wheels' reach for the solver's format"
        raise design.scenario.error("controller.fraction_bits", cause)
    own_scale = scale / 2.0**exponents

    rows = np.zeros(len(block.rows), layout.ROW)
    rows["exponent"] = exponents
    rows["kind"] = [row.kind for row in block.rows]
    rows["wheel"] = [row.wheel for row in block.rows]
    for name, bounds in (("lower", block.lower), ("upper", block.upper)):
        rows[name] = np.clip(np.rint(bounds * own_scale), -layout.RANGE, layout.RANGE)
    for index in np.flatnonzero(rows["kind"] == RowKind.FIRST_MOVE):
        full_torque = max(int(rows["upper"][index]), 1) * 2.0 ** exponents[index]
        rows["to_torque"][index] = to_gain(ONE / full_torque)
    return rows, np.rint(block.offsets * own_scale[:, None])


def _settings(design: Design, scale: float) -> Array:
    scenario = design.scenario
    settings: Any = np.zeros((), layout.SETTINGS)
    settings["formulation"] = layout.FORMULATIONS.index(scenario["controller.formulation"])
    settings["solver"] = layout.SOLVERS.index(scenario["controller.solver"])
    settings["wheel_count"] = scenario.wheel_count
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
    return np.asarray(settings)


def _set_wheels(wheels: Array, design: Design) -> None:
    limits, craft = design.limits, design.scenario.spacecraft
    speed_range = 2.0 * craft.max_speed
    axes = spin_axes(craft, design.tuning.rate_range if design.tuning else 0.0)
    for index, steps_in_range in enumerate(speed_range / limits.speed_step):
        wheels[index] = (
            min(int(limits.max_change[index] * ONE), 2 * ONE - 1),
            int(limits.speed[index] / speed_range[index] * ONE),
            to_gain(steps_in_range / limits.approach_steps),
            axes[index],
            to_gain(2.0 * speed_range[index] / limits.spin_step[index] * layout.IMPULSE_ONE / ONE),
            0,
            0,
        )


def _set_tracking(settings: Any, design: Design, tuning: Tuning) -> None:
    scenario, craft = design.scenario, design.scenario.spacecraft
    settings["move_count"] = scenario["controller.control_horizon"]
    rate_limit = np.array(scenario["constraints.max_rate"] or [np.inf] * 3)
    settings["rate_limit"] = to_q30(RATE_TOLERANCE * rate_limit / tuning.rate_range)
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
    settings["controllable"] = controllable_masks(craft)
