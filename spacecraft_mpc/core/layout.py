"""The structs and constants of the headers in c/, which say what each field means."""

from enum import IntEnum
from typing import Any

import numpy as np

ONE = 1 << 30
RANGE = ONE - (1 << 20)
MAX_WHEELS = 8
MAX_MOVES = 4
MAX_ROWS = 1024
MAX_VARIABLES = 32
MAX_FACES = 28
MAX_HORIZON = 50
PARAMETERS = 40
IMPULSE_ONE = 1 << 16
FORMULATIONS = ("paper", "flight")
SOLVERS = ("active_set", "gpd")


class Slot:
    """Where each signal starts in the QP's parameter vector."""

    WHEEL_SPEED = 0
    LAST_TORQUE = 8
    ANGLE = 16
    TARGET = 19
    ERROR = 16
    RATE_ERROR = 19
    RATE = 22
    GYROSCOPIC = 25
    ACCELERATION = 28


class RowKind(IntEnum):
    FIRST_MOVE = 0
    LATER_MOVE = 1
    WHEEL = 2
    BODY = 3


def _words(*names: str) -> list[tuple[str, str]]:
    return [(name, "<i4") for name in names]


def _vectors(*names: str) -> list[tuple[str, str, int]]:
    return [(name, "<i4", 3) for name in names]


INPUT = np.dtype(
    [
        ("attitude", "<i4", 4),
        ("rate", "<i4", 3),
        ("wheel_speed", "<i4", MAX_WHEELS),
        ("reference_attitude", "<i4", 4),
        ("reference_rate", "<i4", 3),
        ("reference_acceleration", "<i4", (MAX_MOVES, 3)),
    ]
)
OUTPUT = np.dtype(
    [
        ("torque", "<i4", MAX_WHEELS),
        ("status", "<u4"),
        ("failed_wheels", "<u4"),
        *_words("iterations", "residual"),
        ("governor_status", "<u4"),
    ]
)
STATE = np.dtype(
    [
        ("torque", "<i4", MAX_WHEELS),
        ("spin", "<i4", MAX_WHEELS),
        ("shortfall", "<i4", MAX_WHEELS),
        ("failed_wheels", "<u4"),
        ("has_history", "<i4"),
        ("multipliers", "<i4", MAX_ROWS),
    ]
)
GAIN = np.dtype(_words("mantissa", "exponent"))
WHEEL = np.dtype(
    [
        *_words("max_change", "speed_limit"),
        ("margin_to_torque", GAIN),
        ("axis", "<i4", 3),
        ("change_to_impulse", GAIN),
        *_words("drag_allowance", "failure_threshold"),
    ]
)
ROW = np.dtype(
    [
        *_words("lower", "upper"),
        ("to_torque", GAIN),
        *((name, "u1") for name in ("exponent", "kind", "wheel", "reserved")),
    ]
)
BLOCK = np.dtype(
    _words("failed_wheels", "variable_count", "parameter_count", "row_count", "hard_row_count")
    + _words("first_row", "first_coefficient", "gradient_step")
)


def settings_dtype(wheels: int) -> np.dtype[np.void]:
    return np.dtype(
        [
            *_words("formulation", "solver", "wheel_count", "move_count", "block_count"),
            *_words("max_iterations", "tolerance", "gap_tolerance", "accelerate", "warm_start"),
            ("rate_limit", "<i4", 3),
            ("error_gain", GAIN, 3),
            ("rate_error_gain", GAIN, 3),
            ("gyroscopic_gain", GAIN),
            ("body_momentum", "<i4", (3, 3)),
            ("wheel_momentum", "<i4", (3, wheels)),
            ("controllable", "<u4", 8),
            ("wheel", WHEEL, wheels),
        ]
    )


SETTINGS = settings_dtype(MAX_WHEELS)

ZONE = np.dtype([("walled", "<u4"), *_vectors("lower", "upper", "margin")])
SLEW_WHEEL = np.dtype(
    [
        *_vectors("axis"),
        *_words("torque", "momentum", "speed_limit"),
        ("margin_to_torque", GAIN),
        *_vectors("stiffness"),
    ]
)
SHARES = np.dtype(
    _words("torque", "momentum", "full", "braking", "gyroscopic", "mean_load", "inertia", "creep")
    + _words("least_authority")
)
_SLEW_GAINS = (
    *("period_turn", "period_gain", "lead_turn", "response_gain", "angle_to_rate"),
    *("rate_to_acceleration", "root_to_speed", "speed_to_root", "damping", "gyroscopic"),
    *("torque_to_cross", "tumble", "least_margin_to_torque", "ramp"),
)


def governor_dtype(wheels: int, faces: int) -> np.dtype[np.void]:
    """With no wheels, it is that of the paper's formulation alone."""
    slew: list[Any] = [
        *_words("wheel_count", "face_count"),
        ("share", SHARES),
        *_vectors("max_rate"),
        *_words("top_speed", "creep_speed", "approach", "horizon_pace", "full_effort"),
        *_words("arrival_angle", "arrival_rate"),
        *((name, GAIN) for name in _SLEW_GAINS),
        ("free_inertia", "<i4", (3, 3)),
        ("inertia", "<i4", (3, 3)),
        ("controllable", "<u4", 8),
        ("wheel", SLEW_WHEEL, (wheels,)),
        ("face", [*_vectors("normal"), ("share", "<i4", (wheels,))], (faces,)),
    ]
    shared = [*_words("formulation", "horizon", "integral_gain", "integral_band"), ("zone", ZONE)]
    return np.dtype([*shared, ("slew", slew)] if wheels else shared)


GOVERNOR = governor_dtype(MAX_WHEELS, MAX_FACES)
MOTION = np.dtype([("attitude", "<i4", 4), *_vectors("rate", "acceleration")])
PLAN = np.dtype(
    [
        *_words("is_under_way"),
        ("now", MOTION),
        *_vectors("error", "offset", "carry"),
        *_words("derating"),
        ("failed_wheels", "<u4"),
    ]
)
REFERENCE = np.dtype(
    [
        ("attitude", "<i4", 4),
        *_vectors("rate"),
        ("status", "<u4"),
        ("acceleration", "<i4", (MAX_HORIZON, 3)),
    ]
)
