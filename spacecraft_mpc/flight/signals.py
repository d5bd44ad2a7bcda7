"""Between the loop's signals and the core's structs. core/si/smpc_si.h does the scaling."""

from itertools import accumulate

import numpy as np

from ..core import layout
from ..core.extension import core
from ..core.layout import ONE
from ..core.scales import ANGLE_RANGE, Scales, to_q30
from ..core.tables import Tables
from ..model import attitude
from ..model.signals import Command, Reference, State, Target
from ..model.vectors import Array, total


def pack_inputs(
    scales: Scales, state: State | None, followed: Reference | Target | None = None
) -> Array:
    """One `smpc_input` a run. The controller alone follows a reference, the governor a target."""
    fields: dict[str, Array | None] = {}
    if state:
        fields |= {"attitude": state.attitude, "rate": state.rate}
        fields |= {"wheel_speed": state.wheel_speeds, "magnetic_field": state.field}
    if followed:
        fields |= {"reference_attitude": followed.attitude, "reference_rate": followed.rate}
    if isinstance(followed, Target):
        fields["reference_acceleration"] = followed.acceleration
        fields["cone_direction"] = followed.cone_directions
    elif followed and scales.move_lengths:
        preview = followed.acceleration.swapaxes(0, 1)
        fields["reference_acceleration"] = _move_means(preview, scales.move_lengths)
    given = {name: values for name, values in fields.items() if values is not None}
    runs = next(iter(given.values())).shape[1]
    si_inputs, inputs = np.zeros(runs, layout.SI_INPUT), np.zeros(runs, layout.INPUT)
    si_inputs["attitude"][:, 3] = state is None  # a stand-in, for sensors that C will read itself
    for name, values in given.items():
        si_inputs[name].reshape(runs, -1)[:, : len(values)] = values.T
    core.read_si(scales.struct, si_inputs, inputs)
    return inputs


def _move_means(preview: Array, lengths: tuple[int, ...]) -> Array:
    """A preview shorter than the horizon goes on at constant rate."""
    with np.errstate(all="ignore"):  # the core refuses what is not finite
        means = [
            total(preview[end - length : end]) / length
            if end - length < len(preview)
            else np.zeros_like(preview[0])
            for end, length in zip(accumulate(lengths), lengths, strict=True)
        ]
    return np.concatenate(means)


def in_si(scales: Scales, outputs: Array) -> Array:
    """One `smpc_si_output` a run."""
    converted = np.empty(len(outputs), layout.SI_OUTPUT)
    converted["raw"] = outputs
    core.write_si(scales.struct, converted)
    return converted


def unpack_command(tables: Tables, outputs: Array) -> Command:
    converted = in_si(tables.scales, outputs)
    wheels, torquers = len(tables.scales.torque), len(tables.scales.dipole)
    return Command(
        torque=converted["torque"].T[:wheels],
        status=outputs["status"].astype(int),
        iterations=outputs["iterations"],
        residual=outputs["residual"] * tables.residual_unit,
        failed_wheels=outputs["failed_wheels"].astype(int),
        latency=outputs["latency"] / ONE,
        wheel_speeds=converted["wheel_speed"].T[:wheels] if tables.takes_speeds else None,
        dipoles=converted["dipole"].T[:torquers] if torquers else None,
        sensor_fault=outputs["sensor_fault"],
    )


def pack_command(scales: Scales, command: Command) -> Array:
    """One `smpc_output` a run, as far as `smpc_follow` reads it."""
    outputs = np.zeros(command.torque.shape[1], layout.OUTPUT)
    outputs["torque"][:, : len(command.torque)] = to_q30(command.torque / scales.torque_column).T
    outputs["status"], outputs["failed_wheels"] = command.status, command.failed_wheels
    outputs["latency"] = command.latency * ONE
    return outputs


def unpack_attitude(scales: Scales, counts: Array) -> Array:
    fractions = counts / ONE
    return attitude.from_rpy(fractions[:3] * ANGLE_RANGE) if scales.takes_angles else fractions


def unpack_reference(tables: Tables, references: Array) -> Reference:
    """`pack_inputs` turns this back into the very same integers."""
    scales, horizon = tables.own_scales, int(tables["governor"]["horizon"])
    return Reference(
        attitude=unpack_attitude(scales, references["attitude"].T),
        rate=references["rate"].T * (scales.rate / ONE),
        acceleration=references["acceleration"][:, :horizon].T * (scales.acceleration / ONE),
    )
