"""What a scenario may say, but is unlikely to mean."""

from collections.abc import Iterator

import numpy as np

from .values import Values

_LARGE_BIAS = 3e-4  # rad/s, a degree a minute


def find_doubts(scenario: Values) -> Iterator[tuple[str, str]]:
    """Each key, with the cause."""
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
