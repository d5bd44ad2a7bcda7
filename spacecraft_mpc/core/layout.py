"""The structs and constants of the headers in c/, which say what each field means."""

from __future__ import annotations  # NumPy 1.21 cannot subscript a dtype

from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np

from ..model.vectors import Array

ONE = 1 << 30
RANGE = ONE - (1 << 20)
MAX_WHEELS = 8
MAX_MOVES = 4
MAX_CONES = 8
MAX_TORQUERS = 6
MAX_ROWS = 1024
MAX_VARIABLES = 32
MAX_FACES = 28
MAX_HORIZON = 50
MAX_DELAY = 10
STAGES = 16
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


def _masks(*names: str) -> list[tuple[str, str]]:
    return [(name, "<u4") for name in names]


def _gains(*names: str) -> list[tuple[str, Any]]:
    return [(name, GAIN) for name in names]


GAIN = np.dtype(_words("mantissa", "exponent"))
INPUT = np.dtype(
    [
        ("attitude", "<i4", 4),
        ("rate", "<i4", 3),
        ("wheel_speed", "<i4", MAX_WHEELS),
        ("reference_attitude", "<i4", 4),
        ("reference_rate", "<i4", 3),
        ("reference_acceleration", "<i4", (MAX_MOVES, 3)),
        ("cone_direction", "<i4", (MAX_CONES, 3)),
        ("magnetic_field", "<i4", 3),
    ]
)
OUTPUT = np.dtype(
    [
        ("torque", "<i4", MAX_WHEELS),
        ("status", "<u4"),
        ("failed_wheels", "<u4"),
        *_words("iterations", "residual"),
        *_masks("governor_status", "estimator_status"),
        *_words("latency"),
        ("wheel_speed", "<i4", MAX_WHEELS),
        ("dipole", "<i4", MAX_TORQUERS),
    ]
)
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
CONE = np.dtype(_vectors("body", "direction") + _words("rate", "angle", "edge", "inner", "outer"))
SLEW_WHEEL = np.dtype(
    [
        *_vectors("axis"),
        *_words("torque", "momentum", "droop", "speed_limit"),
        *_gains("margin_to_torque", "period_spin"),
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
    *("torque_to_cross", "tumble", "least_margin_to_torque", "lag_turn", "lag_gain", "ramp"),
)


def governor_dtype(wheels: int, faces: int, cones: int) -> np.dtype[np.void]:
    """With no wheels, it is that of the paper's formulation alone."""
    slew: list[Any] = [
        *_words("wheel_count", "face_count"),
        ("share", SHARES),
        *_vectors("free_axis", "max_rate"),
        *_words("top_speed", "creep_speed", "approach", "horizon_pace", "full_effort"),
        *_words("most_lag", "settling_periods", "arrival_angle", "arrival_rate"),
        *_gains(*_SLEW_GAINS),
        ("free_inertia", "<i4", (3, 3)),
        ("inertia", "<i4", (3, 3)),
        ("controllable", "<u4", 8),
        ("wheel", SLEW_WHEEL, (wheels,)),
        ("face", [*_vectors("normal"), ("share", "<i4", (wheels,))], (faces,)),
    ]
    shared = [*_words("formulation", "horizon", "integral_gain", "integral_band"), ("zone", ZONE)]
    walls: list[Any] = [
        *_words("count", "margin", "berth", "spare", "fading", "mislead"),
        ("cone", CONE, (cones,)),
    ]
    parts: list[Any] = [("slew", slew)] * bool(wheels) + [("cones", walls)] * bool(cones)
    return np.dtype(shared + parts)


GOVERNOR = governor_dtype(MAX_WHEELS, MAX_FACES, MAX_CONES)
MOTION = np.dtype([("attitude", "<i4", 4), *_vectors("rate", "acceleration")])
PLAN = np.dtype(
    [
        *_words("is_under_way"),
        ("now", MOTION),
        *_vectors("error", "offset", "carry"),
        *_words("derating", "peak_speed", "calm_periods"),
        *_masks("wheel_news"),
        *_words("stalled_periods", "is_guided", "trail"),
        ("refuge", [("attitude", "<i4", 4), *_masks("tries")]),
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

DRIVE = np.dtype(
    [
        *_vectors("turning", "momentum", "axis"),
        *_words("lag_share"),
        ("lag_weight", "<i4", 2),
        *_gains("lag_periods", "period_spin", "lead_spin"),
        *_words("slack"),
    ]
)
TORQUER = np.dtype([*_vectors("axis"), *_words("moment"), *_gains("gain")])
THRESHOLDS = np.dtype(_words("friction", "noise", "silence", "shortfall", "probe"))
EVIDENCE = np.dtype(_words("reading", "held", "asked", "unanswered", "moved", "witnesses"))
STAGE = np.dtype(_words("samples", "attitude_gain", "bias_gain", "gate"))
ESTIMATOR = np.dtype(
    [
        *_words("interval", "is_exact", "drift", "scale_error"),
        *_gains("period_turn", "angle_to_rate"),
        ("stage", STAGE, STAGES),
    ]
)
ESTIMATE = np.dtype(
    [
        ("attitude", "<i4", 4),
        *_vectors("rate", "bias"),
        ("sample", "<i4", 4),
        *_vectors("doubted"),
        *_words("samples", "periods", "turned", "refused", "agreeing"),
    ]
)


@dataclass(frozen=True)
class Build:
    """What smpc_config.h says, as far as it shapes a struct. The default is the host's."""

    wheels: int = MAX_WHEELS
    warm_rows: int = MAX_ROWS
    delay: int = MAX_DELAY
    has_flight: bool = True
    has_estimator: bool = True
    torquers: int = MAX_TORQUERS

    @property
    def rig(self) -> np.dtype[np.void]:
        monitor: list[Any] = [
            *_words("patience", "probe_periods", "answer_periods", "solo_periods"),
            *_words("least_probe", "fast_rate"),
            ("wheel", THRESHOLDS, (self.wheels,)),
            ("null_torque", "<i4", (self.wheels + 1, self.wheels)),
        ]
        predictor: list[Any] = [
            *_words("wheel_count", "delay", "longest_hold", "takes_speeds"),
            ("weight", "<i4", 2),
            *_words("other_weight", "is_late", "least_step", "still", "observer_gain", "calm"),
            *_gains("period_gain", "period_turn", "rate_to_acceleration", "lead_gain", "lead_bend"),
            *_gains("lead_turn", "gyroscopic"),
            ("inertia", "<i4", (3, 3)),
            ("compliance", "<i4", (3, 3)),
            ("drive", DRIVE, (self.wheels,)),
        ]
        fields = [*_words("version"), *self._per_wheel("droop"), ("monitor", monitor)]
        magnets: list[Any] = [
            *_words("count", "least_field", "most_torque"),
            *_gains("lead_turn", "to_torque"),
            ("torquer", TORQUER, (self.torquers,)),
        ]
        fields += [("predictor", predictor), *[("magnets", magnets)] * bool(self.torquers)]
        return np.dtype(fields)

    @property
    def state(self) -> np.dtype[np.void]:
        watch: list[Any] = [
            *_masks("changed", "prompt", "reversing", "suspected", "tried", "answered"),
            *_masks("vouched", "had_turn", "condemned"),
            *_words("has_responded", "doubt", "phase", "clock", "sign", "since_solo"),
            *_masks("backwards"),
            *self._per_wheel("probe"),
            ("wheel", EVIDENCE, (self.wheels,)),
        ]
        history: list[Any] = [
            *_words("is_under_way"),
            *_vectors("rate", "gain", "older_gain", "expected"),
            *_words("last_step", "steady_periods", "latency", "is_gradual"),
            *_masks("wheel_news"),
            *_vectors("disturbance"),
            *self._per_wheel("lagging", "acted", "owed", "reading", "held", "unseen"),
            ("sent", "<i4", (self.delay, self.wheels)),
        ]
        fields: list[Any] = [
            *((name, "<i4", MAX_WHEELS) for name in ("torque", "spin", "shortfall")),
            *_masks("failed_wheels"),
            *_words("has_history"),
            ("multipliers", "<i4", (self.warm_rows,)),
        ]
        flight = [("watch", watch), ("history", history), *_words("has_speeds")]
        return np.dtype(fields + [*flight, *self._per_wheel("speed")] * self.has_flight)

    @property
    def memory(self) -> np.dtype[np.void]:
        fields = [("controller", self.state), ("plan", PLAN)]
        return np.dtype(fields + [("estimate", ESTIMATE)] * self.has_estimator)

    def _per_wheel(self, *names: str) -> list[Any]:
        return [(name, "<i4", (self.wheels,)) for name in names]


RIG, STATE, MEMORY = Build().rig, Build().state, Build().memory
MONITOR, PREDICTOR, WATCH, HISTORY = (
    RIG["monitor"],
    RIG["predictor"],
    STATE["watch"],
    STATE["history"],
)


def trim(struct: Array, dtype: Any) -> Array:
    """A struct of the host's as a smaller build has it."""
    trimmed = np.zeros(struct.shape, dtype)
    for name in dtype.names:
        kept = struct[name][(..., *map(slice, dtype[name].shape))]
        trimmed[name] = trim(kept, dtype[name].base) if dtype[name].base.names else kept
    return trimmed
