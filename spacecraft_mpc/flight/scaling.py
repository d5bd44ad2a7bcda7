"""Between SI units and the fractions of full scale that the core takes and gives."""

from itertools import accumulate

import numpy as np

from ..core import _core, layout
from ..core.layout import ONE
from ..core.scales import ANGLE_RANGE, Scales, to_q30, to_unit
from ..core.tables import Tables
from ..model import attitude
from ..model.signals import Command, Reference, State, Target
from ..model.vectors import Array, as_items, total

Signals = dict[str, Array]
"""Fields of `smpc_input`, each (values, runs)."""


def scale_signals(scales: Scales, state: State, followed: Reference | Target) -> Signals:
    """For the controller, with its reference; for the governor or the whole loop, with a target."""
    signals = {"wheel_speed": state.wheel_speeds / scales.speed_column}
    signals["attitude"] = _scale_attitude(scales, state.attitude)
    if not scales.takes_angles:
        signals["rate"] = state.rate / scales.rate
    if state.field is not None:
        signals["magnetic_field"] = state.field / scales.field
    return signals | scale_followed(scales, followed)


def scale_followed(scales: Scales, followed: Reference | Target) -> Signals:
    signals = {"reference_attitude": _scale_attitude(scales, followed.attitude)}
    if scales.takes_angles:
        return signals
    acceleration = followed.acceleration
    if isinstance(followed, Reference):
        acceleration = _move_means(acceleration.swapaxes(0, 1), scales.move_lengths)
    elif followed.cone_directions is not None:
        signals["cone_direction"] = followed.cone_directions
    signals["reference_rate"] = followed.rate / scales.rate
    return signals | {"reference_acceleration": acceleration / scales.acceleration}


def _scale_attitude(scales: Scales, quaternion: Array) -> Array:
    if not scales.takes_angles:
        return attitude.normalise(quaternion) if scales.normalises_all else to_unit(quaternion)
    if scales.normalises_all:  # NumPy's last bit is not always C's
        return attitude.to_rpy(quaternion) / ANGLE_RANGE
    fractions = np.empty((quaternion.shape[1], 3))
    _core.angles(as_items(quaternion.T.astype(float)), as_items(fractions))
    return fractions.T


def _move_means(preview: Array, lengths: tuple[int, ...]) -> Array:
    """A preview shorter than the horizon goes on at constant rate."""
    means = [
        total(preview[end - length : end]) / length
        if end - length < len(preview)
        else 0 * preview[0]
        for end, length in zip(accumulate(lengths), lengths, strict=True)
    ]
    return np.concatenate(means)


def pack_inputs(signals: Signals) -> Array:
    """One `smpc_input` a run."""
    runs = next(iter(signals.values())).shape[1]
    words = np.zeros((layout.INPUT.itemsize // 4, runs))
    for name, values in signals.items():
        start = _FIRST_WORD[name]
        words[start : start + len(values)] = values
    return np.ascontiguousarray(to_q30(words).T).view(layout.INPUT)[:, 0]


_FIRST_WORD = {name: field[1] // 4 for name, field in dict(layout.INPUT.fields or {}).items()}


def unpack_attitude(scales: Scales, counts: Array) -> Array:
    fractions = counts / ONE
    return attitude.from_rpy(fractions[:3] * ANGLE_RANGE) if scales.takes_angles else fractions


def unpack_reference(scales: Scales, references: Array, horizon: int) -> Reference:
    """`scale_signals` turns this back into the very same integers."""
    return Reference(
        attitude=unpack_attitude(scales, references["attitude"].T),
        rate=references["rate"].T * (scales.rate / ONE),
        acceleration=references["acceleration"][:, :horizon].T * (scales.acceleration / ONE),
    )


def unpack_command(tables: Tables, outputs: Array) -> Command:
    limits, speeds = tables.scales.torque_column, None
    if tables.takes_speeds:
        speeds = outputs["wheel_speed"][:, : len(limits)].T * (tables.scales.speed_column / ONE)
    dipoles = None
    if most := tables.scales.dipole:
        dipoles = outputs["dipole"][:, : len(most)].T * (np.array(most)[:, None] / ONE)
    return Command(
        torque=outputs["torque"][:, : len(limits)].T * (limits / ONE),
        status=outputs["status"].astype(int),
        iterations=outputs["iterations"],
        residual=outputs["residual"] * tables.residual_unit,
        failed_wheels=outputs["failed_wheels"].astype(int),
        latency=outputs["latency"] / ONE,
        wheel_speeds=speeds,
        dipoles=dipoles,
    )
