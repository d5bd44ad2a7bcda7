"""Bounds on the core's values, rounding and work, for every input up to full scale.

docs/core.md gives the argument behind each.
"""

import math
from dataclasses import dataclass
from enum import Enum
from itertools import product

import numpy as np

from ...core import layout
from ...core.layout import ONE, RowKind, Slot
from ...core.tables import Tables
from ...errors import InputError
from ...model.vectors import Array
from ..control.design import Design
from ..control.presolve import Block
from ..control.quantise import counts_per_limit
from .work import Work, bound_work

_MAX_ENUMERATED_ROWS = 12
_RATIO_LIMIT = 2.0**11
_MULTIPLIER_STEP = 2.0**52
_TRACKING_ROUNDING = 8.0  # Q2.30 counts, from quantising the inputs and rounding their products


class Basis(Enum):
    PROVED = "proved"
    CLAMPED = "enforced by a flagged clamp"


@dataclass(frozen=True)
class Range:
    """The largest size of an intermediate value, and the largest that it may have."""

    name: str
    bound: float  # counts
    limit: float
    fraction_bits: int
    basis: Basis = Basis.PROVED

    @property
    def fits(self) -> bool:
        return self.bound <= self.limit

    @property
    def bits_needed(self) -> float:
        return max(math.log2(max(self.bound, 1.0)) - self.fraction_bits, 0.0)

    @property
    def bits_available(self) -> float:
        return math.log2(self.limit) - self.fraction_bits


@dataclass(frozen=True)
class Certificate:
    ranges: list[Range]
    free_rounding: float  # bound on torque error while no row binds, in torque limits
    bound_rounding: float | None  # the same while only torque rows bind; None for GPD
    work: Work
    fraction_bits: int

    @property
    def overflows(self) -> list[Range]:
        return [entry for entry in self.ranges if not entry.fits]

    @property
    def remedy(self) -> str:
        worst = max(self.ranges, key=lambda entry: entry.bound / entry.limit)
        lacking = math.ceil(math.log2(worst.bound / worst.limit))
        return (
            f"the design could overflow: {worst.name} needs {worst.bits_needed:.1f} integer bits "
            f"and has {worst.bits_available:.1f}; set controller.fraction_bits to "
            f"{self.fraction_bits - lacking} or fewer, or multiply controller.solver_unit by "
            f"{2**lacking}"
        )


def require_no_overflow(design: Design, tables: Tables) -> None:
    """Raises InputError for tables that must not go to a board."""
    if (certificate := certify(design, tables)).overflows:
        raise InputError(f"{design.scenario.source}: {certificate.remedy}")


def certify(design: Design, tables: Tables) -> Certificate:
    scale = counts_per_limit(design)
    rounding = [_rounding(design, tables, index, scale) for index in range(len(design.blocks))]
    return Certificate(
        ranges=_ranges(design, tables, scale),
        free_rounding=max(free for free, _ in rounding),
        bound_rounding=None if tables.uses_gpd else max(bound for _, bound in rounding),
        work=bound_work(tables),
        fraction_bits=design.scenario["controller.fraction_bits"],
    )


def _ranges(design: Design, tables: Tables, scale: float) -> list[Range]:
    bits = design.scenario["controller.fraction_bits"]
    offsets = np.concatenate(
        [np.abs(tables.block(index)[2]).sum(axis=1) for index in range(len(tables.blocks))]
    )
    hard, solution = design.largest_hard_bound * scale, design.largest_solution * scale
    rounding = layout.PARAMETERS

    ranges = [
        Range("inputs and QP parameters", ONE, ONE, 30, Basis.CLAMPED),
        Range("a row's sum of products", float(offsets.max()) * ONE, 2.0**63, bits + 30),
        Range("a row's offset, in its own format", float(offsets.max()), layout.RANGE, bits),
        Range("a torque or torque-rate row's bound", hard + rounding, layout.RANGE, bits),
        Range("the solution's length", solution + rounding, design.solver_range, bits),
        Range("a row's violation", 2.0 * layout.RANGE + rounding, 2.0**31, bits),
    ]
    if design.tuning:
        parts = np.hstack(
            [tables["controller"]["body_momentum"], tables["controller"]["wheel_momentum"]]
        )
        momentum = float(np.abs(parts.astype(float)).sum(axis=1).max())
        ranges.append(Range("a quaternion or cross product", 4.0 * ONE * ONE, 2.0**63, 60))
        ranges.append(Range("angular momentum", momentum, ONE, 30))
        ranges += _governor_ranges(tables["governor"]["slew"])
    if tables.uses_gpd:
        return [*ranges, Range("multipliers", layout.RANGE, layout.RANGE, bits, Basis.CLAMPED)]
    multipliers = int(tables["controller"]["max_iterations"]) * _MULTIPLIER_STEP
    return [
        *ranges,
        Range("entries of the QR factors", 1.001 * ONE, 2.0**31, 30),
        Range("multipliers", multipliers, 2.0**63, bits),
        Range("ratios between multipliers", _RATIO_LIMIT, _RATIO_LIMIT, 0, Basis.CLAMPED),
    ]


def _governor_ranges(slew: Array) -> list[Range]:
    """The sums that the governor does not saturate. An input's length is at most the root of 3."""
    wheels, longest = slew["wheel"], math.sqrt(3.0)
    stretch = {name: np.linalg.norm(slew[name], 2) for name in ("free_inertia", "inertia")}
    torque = max(longest * stretch["free_inertia"], wheels["torque"].sum())
    momentum = longest * stretch["inertia"] + 2.0 * wheels["momentum"].sum()
    effort = longest * np.linalg.norm(wheels["stiffness"], axis=1).max()
    return [
        Range(f"the governor's {name}", float(bound), ONE, 30)
        for name, bound in (("torques", torque), ("momenta", momentum), ("efforts", effort))
    ]


def _parameter_errors(design: Design, tables: Tables) -> Array:
    """Bounds on each parameter's error against exact arithmetic, in Q2.30 counts."""
    errors = np.full(layout.PARAMETERS, _TRACKING_ROUNDING if design.tuning else 1.0)
    if design.tuning:
        for slot, name in (
            (Slot.ERROR, "error_gain"),
            (Slot.RATE_ERROR, "rate_error_gain"),
            (Slot.GYROSCOPIC, "gyroscopic_gain"),
        ):
            gain = tables["controller"][name]
            errors[slot : slot + 3] *= gain["mantissa"] / ONE * 2.0 ** gain["exponent"] + 1.0
    return errors


def _rounding(design: Design, tables: Tables, index: int, scale: float) -> tuple[float, float]:
    """Bounds on the first move's error, in torque limits: with no row active, and with moves."""
    block: Block = design.blocks[index]
    rows = tables.block(index)[0]
    # Half a count for each coefficient, one for the sum and the bound, and the parameters' own.
    terms = np.count_nonzero(np.abs(block.offsets) * scale > 1e-6, axis=1)
    errors = (0.5 * terms + 1.5) * 2.0 ** rows["exponent"].astype(float)
    errors += np.abs(block.offsets) * scale @ _parameter_errors(design, tables) / ONE

    first = rows["kind"] == RowKind.FIRST_MOVE
    full_torque = block.upper[first] * scale
    moves = [row.is_move for row in block.rows]
    drift = 0.5 * math.sqrt(block.normals.shape[1]) * int(tables["controller"]["max_iterations"])
    shifts = errors[moves] + int(tables["controller"]["tolerance"]) + drift
    amplified = drift + _sensitivity(block.normals[first], block.normals[moves], shifts)
    return (
        float((errors[first] / full_torque).max()),
        float(((errors[first] + amplified) / full_torque).max()),
    )


def _sensitivity(outputs: Array, normals: Array, shifts: Array) -> Array | float:
    """How far the outputs can move when the bounds of any active set of rows shift this much."""
    if len(normals) > _MAX_ENUMERATED_ROWS:
        return float(np.linalg.norm(shifts) / np.linalg.svd(normals, compute_uv=False)[-1])
    active_sets = np.array(list(product((0.0, 1.0), repeat=len(normals))))
    responses = outputs @ np.linalg.pinv(active_sets[..., None] * normals)
    return (np.abs(responses) @ shifts).max(axis=0)
