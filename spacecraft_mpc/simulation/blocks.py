"""A flight, many steps at a time: in compiled code where it can be, and else as `Loop` steps it.

Both ways step the same plant and the same core, and give the same bits.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from ..core import layout
from ..core.layout import MAX_TORQUERS, MAX_WHEELS
from ..flight.fixed_point import FixedPointArithmetic
from ..flight.scaling import pack_inputs, scale_followed, unpack_attitude, unpack_command
from ..guidance.guide import UNREADY
from ..model.signals import Target, map_target, times_of
from ..model.vectors import Array
from . import _loop
from .loop import Loop, Sample

_RECORD = np.dtype(
    [
        *(("attitude", "f8", 4), ("rate", "f8", 3)),
        *((name, "f8", MAX_WHEELS) for name in ("wheel_speeds", "torque")),
        *(("dipoles", "f8", MAX_TORQUERS), ("reference", "i4", 4)),
        *((name, "i4") for name in ("status", "governor_status", "failed_wheels", "iterations")),
        *((name, "i4") for name in ("residual", "padding")),
    ]
)
_LONGEST_BLOCK = 4096  # steps of all runs together, which stay in the processor's cache
_SHORTEST_BLOCK = 32  # over which it pays to load a run's state
_FROM_COMMAND = ("status", "failed_wheels", "iterations", "residual")


@dataclass(frozen=True)
class Block:
    """Columns of a trajectory, each (components, steps, runs) or (steps, runs)."""

    time: Array
    columns: dict[str, Array]


def fly_blocks(loop: Loop) -> Iterator[Block]:
    arithmetic, scenario = loop.controller.arithmetic, loop.scenario
    size = max(_LONGEST_BLOCK // loop.runs, _SHORTEST_BLOCK)
    if (
        type(arithmetic) is not FixedPointArithmetic
        or scenario["simulation.backend"] != "builtin"
        or (loop.guide and loop.runs > 1)
    ):
        yield from as_blocks(loop, min(size, 256))
        return
    while (count := min(size, scenario.steps + 1 - loop.steps_taken)) > 0:
        if loop.guide and loop.guide.is_busy(loop.command, loop.governor):
            yield from as_blocks([loop.step()], 1)
            continue
        times = times_of(loop.steps_taken + np.arange(count), scenario.period)
        goals = loop.targets.over(times)
        count = loop.guide.steps_before_a_jump(goals, count) if loop.guide else count
        if not count:
            yield from as_blocks([loop.step()], 1)
            continue
        goals = map_target(goals, lambda part, count=count: part[:, :count])  # type: ignore[misc]
        yield _fly_compiled(loop, arithmetic, times[:count], goals)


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


def _fly_compiled(loop: Loop, core: FixedPointArithmetic, times: Array, goals: Target) -> Block:
    """It ends early at a step that the guide must hear of."""
    tables, scales, plant = core.tables, core.scales, loop.plant
    last = loop.governor.status[0], loop.command.failed_wheels[0]
    memories, outputs = _lend(loop, core), np.zeros(loop.runs, layout.OUTPUT)
    records = np.empty((loop.runs, len(times)), _RECORD)
    taken = _loop.fly(
        *tables.loop_parts,
        np.concatenate(
            [
                [scales.rate, scales.field],
                *(_padded(values, MAX_WHEELS) for values in (scales.torque, scales.wheel_speed)),
                _padded(scales.dipole, MAX_TORQUERS),
            ]
        ),
        np.array([bool(loop.guide), UNREADY.value, *last], np.uint32),
        plant.moments(loop.steps_taken, len(times))[None],
        plant.noise.peek(len(times)),
        _as_inputs(core, goals),
        *(plant.structs, memories, outputs, records),
    )
    plant.check()
    plant.noise.skip(taken)
    _take_back(loop, core, memories, outputs)
    loop.steps_taken += taken
    goals = map_target(goals, lambda part: part[:, :taken])
    if loop.guide:
        loop.guide.pass_over(map_target(goals, lambda part: part[:, -1]))

    columns = {
        name: records[name][:, :taken].T for name in _RECORD.names or () if name != "padding"
    }
    for name in ("wheel_speeds", "torque"):
        columns[name] = columns[name][: len(scales.torque)]
    columns["dipoles"] = columns["dipoles"][: len(scales.dipole)]
    columns["target"] = np.broadcast_to(goals.attitude, columns["attitude"].shape)
    columns["reference"] = unpack_attitude(scales, columns["reference"])
    columns["residual"] = columns["residual"] * tables.residual_unit
    return Block(times[:taken], columns)


def _padded(values: tuple[float, ...], count: int) -> tuple[float, ...]:
    return values + (1.0,) * (count - len(values))


def _as_inputs(core: FixedPointArithmetic, goals: Target) -> Array:
    """(runs, steps), where either may be 1 long."""
    shape = np.broadcast_shapes(
        *(part.shape[1:] for part in vars(goals).values() if part is not None)
    )
    flat = map_target(goals, lambda part: (part + np.zeros(shape)).reshape(len(part), -1))
    return pack_inputs(scale_followed(core.scales, flat)).reshape(shape).T


def _lend(loop: Loop, core: FixedPointArithmetic) -> Array:
    """What the loop's objects remember, as firmware holds it."""
    memories = np.zeros(loop.runs, layout.MEMORY)
    memories["controller"], memories["plan"] = core.states, loop.governor.plans
    if loop.estimator:
        memories["estimate"] = loop.estimator.estimates
    return memories


def _take_back(loop: Loop, core: FixedPointArithmetic, memories: Array, outputs: Array) -> None:
    core.states[:] = memories["controller"]
    loop.governor.adopt(memories["plan"], core.states["history"], outputs["governor_status"])
    if loop.estimator:
        loop.estimator.estimates[:] = memories["estimate"]
    loop.command = unpack_command(core.tables, outputs)
