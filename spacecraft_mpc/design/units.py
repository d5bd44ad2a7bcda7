"""What the tables' integers stand for, so that the core can go from one set to another."""

import math
from typing import Any

import numpy as np

from ..core.layout import ONE
from ..core.scales import Scales
from ..scenario import Scenario
from .control.flight import stiffness
from .integers import to_gain
from .tuning import compliance_range, torque_range


def set_units(units: Any, scenario: Scenario, scales: Scales) -> None:
    units["torque"][: scenario.wheel_count] = [_magnitude(limit) for limit in scales.torque]
    if not scales.takes_angles:
        craft = scenario.spacecraft
        units["speed"][: craft.wheel_count] = [_magnitude(full) for full in scales.wheel_speed]
        units["rate"] = _magnitude(scales.rate)
        units["acceleration"] = _magnitude(scales.acceleration)
        units["inertia"] = _magnitude(torque_range(craft, scales) / scales.acceleration)
        units["compliance"] = _magnitude(compliance_range(craft))
        units["stiffness"] = _magnitude(stiffness(scenario))


def set_interface(interface: Any, own: Scales, outer: Scales) -> None:
    if own == outer:
        return
    interface["is_converted"] = 1
    for name, over, under in (
        ("torque_out", own.torque, outer.torque),
        ("speed_in", outer.wheel_speed, own.wheel_speed),
        ("speed_out", own.wheel_speed, outer.wheel_speed),
        ("dipole_out", own.dipole, outer.dipole),
    ):
        for index, ratio in enumerate(np.divide(over, under)):
            interface[name][index] = to_gain(ratio)
    if not own.takes_angles:
        interface["rate_in"] = to_gain(outer.rate / own.rate)
        interface["rate_out"] = to_gain(own.rate / outer.rate)
        interface["acceleration_in"] = to_gain(outer.acceleration / own.acceleration)


def _magnitude(value: float) -> tuple[int, int]:
    mantissa, exponent = math.frexp(value)
    return round(mantissa * ONE), exponent
