"""The structs of c/plant.h, which says what each field means."""

from typing import Any

import numpy as np

from ..core.layout import MAX_TORQUERS, MAX_WHEELS

HISTORY = 21


def _of(shape: Any, *names: str) -> list[Any]:
    return [(name, "f8", shape) for name in names]


def _numbers(*names: str) -> list[Any]:
    return _of((), *names)


def _vectors(*names: str) -> list[Any]:
    return _of(3, *names)


def _counts(*names: str) -> list[Any]:
    return [(name, "i8") for name in names]


STATE = np.dtype(
    _of(4, "attitude") + _vectors("rate") + _of(MAX_WHEELS, "wheel_speeds") + _vectors("field")
)
BODY = np.dtype(
    _of((3, 3), "inertia", "compliance")
    + _numbers("least_inertia")
    + _of((MAX_WHEELS, 3), "axes")
    + _of(MAX_WHEELS, "wheel_inertia")
    + _numbers("step_angle")
)
EXPOSURE = np.dtype(
    _vectors("external_torque", "imbalance")
    + _numbers("gravity_gradient")
    + _vectors("faces", "lever")
    + _numbers("drag_coefficient", "specular", "diffuse")
    + _vectors("residual_dipole")
    + _counts("torquer_count")
    + _of((MAX_TORQUERS, 3), "torquer_axes")
    + _of(MAX_TORQUERS, "max_dipole")
)
WHEEL = np.dtype(
    _numbers("max_torque", "max_speed", "droop", "coulomb", "viscous", "response", "lag")
    + _numbers("fails_at", "repaired_at", "torque")
)
SENSORS = np.dtype(
    [
        *_numbers("attitude_noise", "rate_noise", "speed_noise", "field_noise"),
        *_vectors("rate_bias"),
        *_numbers("resolution", "outlier_bar", "blind_from", "blind_until"),
        *_counts("delay", "taken"),
        ("past", STATE, HISTORY),
        ("reading", STATE),
    ]
)
DRIVE = np.dtype(_of(MAX_WHEELS, "motor", "net", "fading") + _of(MAX_TORQUERS, "dipoles"))
PLANT = np.dtype(
    [
        *_counts("wheel_count", "takes_speeds", "is_lagging", "is_in_orbit", "has_run_away"),
        *_numbers("off_from", "off_until"),
        ("body", BODY),
        ("exposure", EXPOSURE),
        ("wheel", WHEEL, MAX_WHEELS),
        ("state", STATE),
        ("drive", DRIVE),
        ("sensors", SENSORS),
    ]
)
SKY = np.dtype(_vectors("position", "wind", "sunlight", "field"))
MOMENT = np.dtype(
    [
        *_numbers("time", "duration"),
        *_counts("attitude_is_due", "speeds_are_due"),
        *_vectors("field"),
        ("sky", SKY),
    ]
)
COMMAND = np.dtype(_of(MAX_WHEELS, "wheels") + _of(MAX_TORQUERS, "dipoles"))
DRAWS = np.dtype(
    _vectors("attitude", "rate")
    + _of(MAX_WHEELS, "speeds")
    + _vectors("outlier")
    + _numbers("outlier_chance")
    + _vectors("field")
)
TORQUES = np.dtype(
    _vectors("gravity_gradient", "drag", "solar_pressure", "residual_dipole", "magnetorquers")
    + _vectors("total")
)
