"""What a scenario may say, but is unlikely to mean."""

from collections.abc import Iterator

import numpy as np

from ..orbit import orbit_doubts
from ..schema.table import PARAMETERS
from ..values import Values
from .resolution import NOTICEABLE, coarse_limits

_LARGE_BIAS = 3e-4  # rad/s, a degree a minute
_HARDWARE = ("spacecraft.inertia", "wheels.inertia", "wheels.max_torque", "wheels.max_speed")


def find_doubts(scenario: Values) -> Iterator[tuple[str, str]]:
    """Each key, with the cause."""
    yield from _inherited(scenario)
    yield from orbit_doubts(scenario)
    yield from coarse_limits(scenario, NOTICEABLE)
    if scenario["controller.formulation"] == "paper":
        if scenario["sensors.delay"]:
            yield "sensors.delay", "the paper's formulation does not allow for it"
        if scenario.periods_between("wheel_speed") > 1:
            yield "sensors.wheel_speed_period", "the paper's formulation does not allow for it"
    elif not scenario.has_estimator:
        if np.linalg.norm(scenario["sensors.rate_bias"]) > _LARGE_BIAS:
            yield "sensors.rate_bias", "costs pointing accuracy; estimator.enabled: true removes it"
        if scenario.periods_between("attitude") > 1:
            yield "sensors.attitude_period", "without the estimator, the loop may oscillate"


def _inherited(scenario: Values) -> Iterator[tuple[str, str]]:
    """What a spacecraft that is not the paper's still has of it."""
    if any(scenario[key][0] != PARAMETERS[key].default[0] for key in _HARDWARE[:2]):
        for key in _HARDWARE:
            if not scenario.is_given(key):
                default = ", ".join(f"{value:g}" for value in PARAMETERS[key].default)
                yield key, f"is not given, so it is the paper's {default} {PARAMETERS[key].unit}"
