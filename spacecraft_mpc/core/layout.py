"""The structs and constants of c/smpc.h and c/smpc_io.h, which say what each field means."""

from enum import IntEnum

import numpy as np

ONE = 1 << 30
RANGE = ONE - (1 << 20)
MAX_WHEELS = 8
MAX_MOVES = 4
MAX_ROWS = 1024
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
