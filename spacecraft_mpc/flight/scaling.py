"""From measurements in SI units to the fractions of full scale that the core takes."""

from itertools import accumulate

import numpy as np

from ..core import layout
from ..design.design import Design
from ..design.flight import move_lengths
from ..design.paper import ANGLE_RANGE
from ..design.quantise import to_q30
from ..model import attitude
from ..model.signals import Reference, State
from ..model.vectors import Array, total

Signals = dict[str, Array]
"""Fields of `smpc_input`, each (values, runs)."""


def scale_signals(design: Design, state: State, reference: Reference) -> Signals:
    speeds = state.wheel_speeds / (2.0 * design.scenario.spacecraft.max_speed[:, None])
    tuning = design.tuning
    if tuning is None:
        return {
            "attitude": attitude.to_rpy(state.attitude) / ANGLE_RANGE,
            "wheel_speed": speeds,
            "reference_attitude": attitude.to_rpy(reference.attitude[:, 0]) / ANGLE_RANGE,
        }
    # A preview shorter than the horizon goes on at constant rate.
    preview = reference.acceleration.swapaxes(0, 1)
    lengths = move_lengths(design.scenario)
    means = [
        total(preview[end - length : end]) / length
        if end - length < len(preview)
        else 0 * preview[0]
        for end, length in zip(accumulate(lengths), lengths, strict=True)
    ]
    return {
        "attitude": attitude.normalise(state.attitude),
        "rate": state.rate / tuning.rate_range,
        "wheel_speed": speeds,
        "reference_attitude": attitude.normalise(reference.attitude[:, 0]),
        "reference_rate": reference.rate[:, 0] / tuning.rate_range,
        "reference_acceleration": np.concatenate(means) / tuning.acceleration_range,
    }


def pack_inputs(signals: Signals) -> Array:
    """One `smpc_input` a run."""
    runs = signals["attitude"].shape[1]
    words = np.zeros((layout.INPUT.itemsize // 4, runs))
    for name, values in signals.items():
        start = _FIRST_WORD[name]
        words[start : start + len(values)] = values
    return np.ascontiguousarray(to_q30(words).T).view(layout.INPUT)[:, 0]


_FIRST_WORD = {name: field[1] // 4 for name, field in dict(layout.INPUT.fields or {}).items()}


def full_scales(design: Design) -> dict[str, tuple[list[float], str]]:
    """The envelope that the design is made for: each signal's full scale and unit."""
    craft, tuning = design.scenario.spacecraft, design.tuning
    scales = {
        "torque": (craft.max_torque.tolist(), "N m"),
        "wheel_speed": ((2.0 * craft.max_speed).tolist(), "rad/s"),
    }
    if tuning is None:
        return scales | {"angle": ([ANGLE_RANGE], "rad")}
    return scales | {
        "rate": ([float(tuning.rate_range)], "rad/s"),
        "acceleration": ([float(tuning.acceleration_range)], "rad/s^2"),
    }
