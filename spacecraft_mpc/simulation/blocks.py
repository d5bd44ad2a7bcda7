"""A flight, many steps at a time: in compiled code where it can be, and else as `Loop` steps it.

Both ways step the same plant and the same core, and give the same bits.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import numpy as np

from ..core import layout
from ..core.declarations import Declarations, Headers
from ..core.scales import Scales
from ..flight.computer import Computer
from ..flight.signals import pack_inputs, unpack_attitude, unpack_command
from ..guidance.guide import UNREADY
from ..model.signals import Target, map_target, times_of
from ..model.vectors import Array
from ..plant import layout as plant_layout
from . import _loop
from .loop import Loop, Sample

_HEADERS = Headers(
    [plant_layout.HEADER, Path(__file__).with_name("record.h")], plant_layout.ALGEBRA
)
DECLARED = Declarations(_HEADERS, types=plant_layout.ALGEBRA)
_RECORD, _WATCH = DECLARED.dtype("loop_record"), DECLARED.dtype("loop_watch")
_LONGEST_BLOCK = 4096  # steps of all runs together, which stay in the processor's cache
_SHORTEST_BLOCK = 32  # over which it pays to load a run's state
_FROM_COMMAND = ("status", "failed_wheels", "iterations", "residual")


@dataclass(frozen=True)
class Block:
    """Columns of a trajectory, each (components, steps, runs) or (steps, runs)."""

    time: Array
    columns: dict[str, Array]


def fly_blocks(loop: Loop) -> Iterator[Block]:
    scenario = loop.scenario
    size = max(_LONGEST_BLOCK // loop.runs, _SHORTEST_BLOCK)
    if (
        type(loop.computer) is not Computer
        or scenario["simulation.backend"] != "builtin"
        or (loop.guide and loop.runs > 1)
    ):
        yield from as_blocks(loop, min(size, 256))
        return
    while (count := min(size, scenario.steps + 1 - loop.steps_taken)) > 0:
        if loop.guide and loop.guide.is_busy(loop.command, loop.computer):
            yield from as_blocks([loop.step()], 1)
            continue
        times = times_of(loop.steps_taken + np.arange(count), scenario.period)
        goals = loop.targets.over(times)
        count = loop.guide.steps_before_a_jump(goals, count) if loop.guide else count
        if not count:
            yield from as_blocks([loop.step()], 1)
            continue
        goals = map_target(goals, lambda part, count=count: part[:, :count])  # type: ignore[misc]
        yield _fly_compiled(loop, times[:count], goals)


def as_blocks(samples: Iterable[Sample], size: int) -> Iterator[Block]:
    rest = iter(samples)
    while some := list(islice(rest, size)):
        rows = [_columns(sample) for sample in some]
        columns = {name: np.stack([row[name] for row in rows], axis=-2) for name in rows[0]}
        yield Block(np.array([sample.time for sample in some]), columns)


def _columns(sample: Sample) -> dict[str, Array]:
    state = sample.state
    return {name: getattr(sample.command, name) for name in _FROM_COMMAND} | {
        "attitude": state.attitude,
        "rate": state.rate,
        "wheel_speeds": state.wheel_speeds,
        "torque": sample.torque,
        "dipoles": sample.dipoles,
        "target": sample.goal.attitude,
        "reference": sample.reference.attitude,
        "governor_status": sample.governor_status,
    }


def _fly_compiled(loop: Loop, times: Array, goals: Target) -> Block:
    """It ends early at a step that the guide must hear of."""
    computer, plant = loop.computer, loop.plant
    tables, scales = computer.tables, computer.tables.scales
    last = computer.governor_status[0], loop.command.failed_wheels[0]
    outputs = np.zeros(loop.runs, layout.SI_OUTPUT)
    records = np.empty((loop.runs, len(times)), _RECORD)
    taken = _loop.fly(
        *(tables.struct, scales.struct, np.array((bool(loop.guide), UNREADY.value, *last), _WATCH)),
        plant.moments(loop.steps_taken, len(times))[None],
        plant.noise.peek(len(times)),
        _as_inputs(scales, goals),
        *(plant.structs, computer.memories, outputs, records),
    )
    plant.check()
    plant.noise.skip(taken)
    computer.governor_status = outputs["raw"]["governor_status"].astype(int)
    loop.command = unpack_command(tables, outputs["raw"])
    loop.steps_taken += taken
    goals = map_target(goals, lambda part: part[:, :taken])
    if loop.guide:
        loop.guide.pass_over(map_target(goals, lambda part: part[:, -1]))

    columns = {name: records[name][:, :taken].T for name in _RECORD.names or ()}
    for name in ("wheel_speeds", "torque"):
        columns[name] = columns[name][: len(scales.torque)]
    columns["dipoles"] = columns["dipoles"][: len(scales.dipole)]
    columns["target"] = np.broadcast_to(goals.attitude, columns["attitude"].shape)
    columns["reference"] = unpack_attitude(scales, columns["reference"])
    columns["residual"] = columns["residual"] * tables.residual_unit
    return Block(times[:taken], columns)


def _as_inputs(scales: Scales, goals: Target) -> Array:
    """(runs, steps), where either may be 1 long."""
    shape = np.broadcast_shapes(
        *(part.shape[1:] for part in vars(goals).values() if part is not None)
    )
    flat = map_target(goals, lambda part: (part + np.zeros(shape)).reshape(len(part), -1))
    return pack_inputs(scales, None, flat).reshape(shape).T
