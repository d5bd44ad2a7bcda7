"""What an export's self-test flies, with the host's answers. self_test.c.in does the same."""

import zlib
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from ..core import layout
from ..core.extension import core
from ..core.image import saved_image, upload_image
from ..core.layout import ONE, Stage
from ..core.scales import to_q30
from ..core.tables import Tables, checksum_of
from ..design.units import set_interface
from ..flight.computer import Computer
from ..flight.signals import pack_inputs
from ..model import attitude
from ..model.vectors import Array
from ..scenario import Scenario
from ..simulation.loop import Loop
from .example import with_a_slew
from .exported import Exported

_MAX_FLOWN, _AFTER_ARRIVAL = 160, 8  # steps
_MAX_HELD = 2000  # steps on the target
_REVERSED = 48  # steps of a flight whose wheels have the wrong sign
_RANDOM, _UPSETS = 32, 16  # inputs; and the steps that each is held for
_LOADED = 12  # steps of the slew, with an upload half way
_SMALLER = 0.75  # the uploaded limits


@dataclass(frozen=True)
class Vector:
    input: Array
    hash: int
    is_first: bool = False  # of a flight
    stages: Stage = Stage.WHOLE_LOOP
    repeats: int = 0  # further steps on the same input
    is_upset: bool = False  # whether some words of the memory are overwritten before each


@dataclass(frozen=True)
class Vectors:
    steps: list[Vector]
    saved_step: int  # before which the state is saved, lost and restored
    saved_crc: int
    upload: Array  # bytes
    loaded_hashes: Array  # of the first steps again, when that is loaded half way


class _Recorder:
    def __init__(self, tables: Tables) -> None:
        self.computer, self._dtype = Computer(tables), tables.build.memory
        self._seed = 1

    def take(self, vector: Vector) -> Vector:
        if vector.is_first:
            self.computer.memories[:] = np.zeros((), layout.MEMORY)
        crc = self._step(vector, 0)
        for _ in range(vector.repeats):
            if vector.is_upset:
                self._upset()
            crc = self._step(vector, crc)
        if vector.is_upset:
            core.resume(self.computer.memories)
        return replace(vector, hash=zlib.crc32(layout.serialise(self._memory()), crc))

    def _step(self, vector: Vector, crc: int) -> int:
        outputs = self.computer.execute(vector.stages, vector.input[None])
        return zlib.crc32(layout.serialise(outputs), crc)

    def _memory(self) -> Array:
        return layout.refit(self.computer.memories, self._dtype)

    def _upset(self) -> None:
        """An eighth of the words get values of any size, but for the verdicts that lead them."""
        memory = self._memory()
        words = memory.view(np.int32)
        for _ in range(len(words) // 8):
            index, value, shift = 3 + self._draw() % (len(words) - 3), self._draw(), self._draw()
            words[index] = (value << 15) - ONE >> min(shift % 40, 29)
        self.computer.memories[:] = layout.refit(memory, layout.MEMORY)

    def _draw(self) -> int:
        self._seed = (1_664_525 * self._seed + 1_013_904_223) % 2**32
        return self._seed >> 16


def flown_inputs(scenario: Scenario, tables: Tables, steps: int) -> Array:
    """The whole loop's inputs, over the first steps of the scenario's flight."""
    samples = islice(Loop([scenario], Computer(tables)), steps)
    return np.concatenate([pack_inputs(tables.scales, s.measured, s.target) for s in samples])


def record_vectors(exported: Exported, tables: Tables) -> Vectors:
    """A slew; the same with reversed wheels; a hold; then random inputs and upsets."""
    slew = with_a_slew(exported.scenario).replace({"simulation.backend": None})
    flown = flown_inputs(slew, tables, _MAX_FLOWN)
    apart = np.abs(np.abs(flown["attitude"]) - np.abs(flown["reference_attitude"][-1])).max(axis=1)
    flown = flown[: np.flatnonzero(apart >= apart.max() * 1e-3)[-1] + _AFTER_ARRIVAL]
    steps = _flight(flown)
    if tables["sensor_check"]["patience"]:
        axes = -slew.true_spacecraft.wheel_axes.T
        wrong = slew.replace({"plant.wheel_axes": axes, "governor.path": "eigenaxis"})
        steps += _flight(flown_inputs(wrong, tables, _REVERSED))
    wait = int(tables["governor"]["slew"]["settling_periods"]) + _AFTER_ARRIVAL
    steps.append(Vector(_held(flown[0]), 0, True, repeats=min(wait, _MAX_HELD)))
    for index, one in enumerate(_random_inputs(tables)):
        stages = Stage.WHOLE_LOOP if index % 4 else Stage.CONTROLLER_ALONE
        steps.append(Vector(one, 0, index % 2 == 0, stages, _UPSETS, is_upset=True))

    recorder, saved_step = _Recorder(tables), len(flown) // 2
    recorded = [recorder.take(vector) for vector in steps[:saved_step]]
    saved = saved_image(tables, recorder.computer.memories, tables.build, exported.identity)
    recorded += [recorder.take(vector) for vector in steps[saved_step:]]
    smaller = _smaller(tables)
    upload = np.frombuffer(upload_image(smaller, tables.build, exported.identity), np.uint8)
    loaded = _with_upload(tables, smaller, steps[: min(_LOADED, len(flown))])
    return Vectors(recorded, saved_step, int.from_bytes(saved[-4:], "little"), upload, loaded)


def _flight(inputs: Array) -> list[Vector]:
    return [Vector(one, 0, is_first=index == 0) for index, one in enumerate(inputs)]


def _held(start: Array) -> Array:
    """At rest, a few microradians from the target, where the integral acts."""
    held = start.copy()
    held["reference_attitude"] = held["attitude"] + [1000, -2000, 3000, 0]
    held["wheel_speed"] = held["rate"] = 0
    held["reference_rate"] = held["reference_acceleration"] = 0
    return held


def _with_upload(tables: Tables, uploaded: Tables, steps: list[Vector]) -> Array:
    recorder, half = _Recorder(tables), len(steps) // 2
    hashes = [recorder.take(vector).hash for vector in steps[:half]]
    recorder.computer.activate(Computer(uploaded))
    return np.array(hashes + [recorder.take(vector).hash for vector in steps[half:]], np.uint32)


def _smaller(tables: Tables) -> Tables:
    """The same numbers in smaller units: tables that take every conversion, and no design."""
    own, struct = tables.scales, tables.struct.copy()
    sizes = {name: tuple(_SMALLER * x for x in getattr(own, name)) for name in ("torque", "dipole")}
    own = replace(own, torque=sizes["torque"], dipole=sizes["dipole"], rate=_SMALLER * own.rate)
    for name in ("torque", "rate", "compliance", "stiffness"):
        struct["units"][name]["mantissa"] = _SMALLER * struct["units"][name]["mantissa"]
    set_interface(struct["interface"], own, tables.scales)
    struct["checksum"] = checksum_of(struct, tables.build)
    return replace(tables, struct=struct, own_scales=own)


def _random_inputs(tables: Tables) -> Array:
    """From gentle to full scale. Half of the targets lie in every cone, or all but on the body."""
    random, wheels = np.random.default_rng(0), tables.build["WHEELS"]
    words = random.integers(-ONE, ONE, (_RANDOM, layout.INPUT.itemsize // 4))
    words >>= np.arange(_RANDOM)[::-1, None] // 3
    inputs = words.astype(np.int32).view(layout.INPUT)[:, 0]
    for name in ("reference_rate", "reference_acceleration"):
        inputs[name][1::3] = 0
    inputs["wheel_speed"][:, wheels:] = inputs["reference_acceleration"][:, 1:] = 0
    inputs["disable_wheels"] = np.where(np.arange(_RANDOM) % 8 == 2, 1, 0)
    inputs["enable_wheels"] = np.where(np.arange(_RANDOM) % 16 == 3, 1, 0)
    inputs["is_invalid"] = np.arange(_RANDOM) == _RANDOM - 1
    if not tables.scales.takes_angles:
        bodies, targets = (attitude.normalise(q) for q in random.normal(size=(2, 4, _RANDOM)))
        targets[:, ::2] = attitude.turned(bodies, 0.05 * targets[:3])[:, ::2]
        inputs["attitude"], inputs["reference_attitude"] = to_q30(bodies.T), to_q30(targets.T)
        inputs["attitude"][-2] //= 2  # too short, so it must be refused
        for index, cone in enumerate(tables["governor"]["cones"]["cone"]):
            near = attitude.rotate(targets, cone["body"][:, None] / ONE + np.zeros((3, _RANDOM)))
            near += 0.1 * random.normal(size=near.shape)
            inputs["cone_direction"][:, index] = (
                to_q30(near.T) * (np.arange(_RANDOM) % 5 > 0)[:, None]
            )
    inputs["cone_direction"][:, tables.build["CONES"] :] = 0
    return inputs
