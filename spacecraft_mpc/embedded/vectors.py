"""The flights that an export's example and self-test fly."""

from dataclasses import dataclass
from itertools import islice

import numpy as np

from ..core import layout
from ..core.tables import Tables
from ..flight.controller import Controller
from ..flight.fixed_point import FixedPointArithmetic
from ..flight.scaling import pack_inputs, scale_signals
from ..model import attitude
from ..model.vectors import Array
from ..scenario import Scenario
from ..simulation.loop import Loop

_STAND_IN_TURN = np.array([[0.08], [-0.03], [-0.1]])  # rad; small enough for either formulation
_MAX_FLOWN, _AFTER_ARRIVAL, _RANDOM = 256, 8, 16  # steps
_HASH_FACTOR = 16_777_619  # as the self-test has it


@dataclass(frozen=True)
class Vectors:
    """The whole loop takes the first `fly_count` inputs, and the controller alone the rest."""

    inputs: Array
    hashes: Array  # of each step's output
    flown_count: int
    fly_count: int


def with_a_slew(scenario: Scenario) -> Scenario:
    """The scenario, given a target if it starts on its own."""
    start = scenario.attitudes("initial")
    if scenario.has_orbit:  # the example has no field to stop a tumble with
        scenario = scenario.replace({"initial.rate": None})
    if attitude.angle_between(start, scenario.attitudes("reference"))[0] > 0.01:
        return scenario
    axis = scenario.spacecraft.free_axis
    turn = _STAND_IN_TURN if axis is None else 0.1 * axis[:, None]
    return scenario.replace({"reference.quaternion": attitude.turned(start, turn)[:, 0]})


def flown_inputs(scenario: Scenario, tables: Tables, steps: int) -> Array:
    """The whole loop's inputs, over the first steps of the scenario's flight."""
    samples = islice(Loop([scenario], Controller(FixedPointArithmetic(tables))), steps)
    return np.concatenate(
        [pack_inputs(scale_signals(tables.scales, s.measured, s.target)) for s in samples]
    )


def record_vectors(scenario: Scenario, tables: Tables) -> Vectors:
    """A slew, then random inputs up to full scale, which reach the other paths."""
    flown = flown_inputs(with_a_slew(scenario), tables, _MAX_FLOWN)
    apart = np.abs(np.abs(flown["attitude"]) - np.abs(flown["reference_attitude"][-1])).max(axis=1)
    flown = flown[: np.flatnonzero(apart >= apart.max() * 1e-3)[-1] + _AFTER_ARRIVAL]
    random = _random_inputs(tables)
    memories = np.zeros(1, layout.MEMORY)
    outputs = [tables.fly(memories, one) for one in np.concatenate([flown, random])[:, None]]
    outputs += [tables.step(memories["controller"], one) for one in random[:, None]]
    inputs = np.concatenate([flown, random, random])
    return Vectors(inputs, _hashes(np.concatenate(outputs)), len(flown), len(flown) + _RANDOM)


def _random_inputs(tables: Tables) -> Array:
    random = np.random.default_rng(0)
    words = random.integers(-layout.ONE, layout.ONE, (_RANDOM, layout.INPUT.itemsize // 4))
    words >>= np.arange(_RANDOM)[::-1, None]
    inputs = words.astype(np.int32).view(layout.INPUT)[:, 0]
    inputs["wheel_speed"][:, len(tables.scales.torque) :] = 0
    inputs["reference_acceleration"][:, 1:] = 0
    inputs["cone_direction"][:, tables.governor.cone_count :] = 0
    for name in () if tables.scales.takes_angles else ("attitude", "reference_attitude"):
        inputs[name][:, 3] = layout.ONE  # the largest are too long, and must be refused
    return inputs


def _hashes(outputs: Array) -> Array:
    hashes = np.zeros(len(outputs), np.uint32)
    for words in outputs.view(np.uint32).reshape(len(outputs), -1).T:
        hashes = (hashes ^ words) * np.uint32(_HASH_FACTOR)
    return hashes
