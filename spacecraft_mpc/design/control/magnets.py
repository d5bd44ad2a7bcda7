"""The magnetorquers' gains. smpc_magnets.c has the law, and docs/orbit.md the reasons."""

import math
from typing import Any

from ...core.scales import Scales, to_q30
from ...scenario import Scenario
from ..integers import to_fraction, to_gain
from ..tuning import momentum_range, tune

_LEAST_FIELD = 5e-8  # T; half of that in a geostationary orbit
_MOST_TORQUE = 0.1  # of the wheels' weakest, as the governor does not plan for it
_BANDWIDTH_SHARE = 0.1


def unloading_gain(scenario: Scenario) -> float:
    """In 1/s. Only momentum across the field can go, so the gain follows the field's turning."""
    if given := scenario["magnetorquers.gain"]:
        return float(given)
    orbit = scenario.orbit
    turning = 2.0 * orbit.mean_motion * (1.0 + abs(math.sin(orbit.inclination)))
    return min(turning, _BANDWIDTH_SHARE * tune(scenario).bandwidth)


def set_magnets(magnets: Any, scenario: Scenario, scales: Scales) -> None:
    (axes, limits), tuning = scenario.torquers, tune(scenario)
    magnets["count"] = count = len(limits)
    magnets["least_field"] = to_fraction(_LEAST_FIELD / scales.field)
    magnets["most_torque"] = to_fraction(_MOST_TORQUE)
    magnets["lead_turn"] = to_gain(
        (scenario["sensors.delay"] + 0.5) * scenario.period * scales.rate
    )
    magnets["to_torque"] = to_gain(2.0 * limits.sum() * scales.field / tuning.gyroscopic_range)
    # Evenly spread axes, each given its own component, add up to count / 3 of a vector.
    gain = unloading_gain(scenario) * min(3.0 / count, 1.0)
    dipole = 2.0 * gain * momentum_range(scenario.spacecraft, scales.rate) / _LEAST_FIELD
    torquers = magnets["torquer"][:count]
    torquers["axis"], torquers["moment"] = to_q30(axes.T), to_q30(limits / limits.sum())
    torquers["gain"] = [to_gain(dipole / limit) for limit in limits]
