"""The flight computer: the core's tables and memory, and the stages that a caller asks of them."""

from dataclasses import replace
from typing import Any, Protocol

import numpy as np

from ..core import layout, stored
from ..core.extension import core
from ..core.layout import ONE, Stage
from ..core.tables import Tables
from ..model.signals import Command, Reference, State, Target, no_command
from ..model.vectors import Array
from .signals import in_si, pack_command, pack_inputs, unpack_command, unpack_reference


class AnyComputer(Protocol):
    """What a node or a replay asks of any release's core, on the host or on a board."""

    core_name: str

    @property
    def has_estimator(self) -> bool: ...

    @property
    def has_sensor_check(self) -> bool: ...

    @property
    def flies_as_nodes_do(self) -> bool:
        """Whether `fly` gives the torques of that release's separate nodes."""

    @property
    def governor_status(self) -> Array: ...

    def stored_tables(self) -> str: ...

    def afresh(self) -> "AnyComputer":
        """Another, with the same tables and no past."""

    def estimate(self, sample: Array, gyro: Array) -> tuple[Array, Array]: ...

    def govern(self, state: State, target: Target, last: Command) -> Reference: ...

    def control(self, state: State, reference: Reference) -> Command: ...

    def fly(self, state: State, target: Target) -> Command: ...

    def resume(self, failed_wheels: int = 0, torque: Array | float = 0.0) -> None: ...

    def activate(self, other: Any) -> None: ...

    def start_of(self, run: int, measured: State) -> State: ...

    def authority(self, run: int) -> float: ...


class Computer:
    """One set of tables, flown on `runs` spacecraft at once. Call each stage once a period.

    `outputs` and `signals` are those of the last call.
    """

    core_name = stored.CORE

    def __init__(self, tables: Tables, runs: int = 1) -> None:
        self.tables = tables
        self.memories = np.zeros(runs, layout.MEMORY)  # all zero is a fresh start
        self.outputs = np.zeros(runs, layout.OUTPUT)
        self.signals = np.zeros(runs, layout.SIGNALS)
        self.governor_status: Array = np.zeros(runs, dtype=int)

    @property
    def has_estimator(self) -> bool:
        return self.tables.has_estimator

    @property
    def has_sensor_check(self) -> bool:
        return bool(self.tables["sensor_check"]["patience"])

    @property
    def flies_as_nodes_do(self) -> bool:
        """The governor's node cannot know a board's uploads to the bit."""
        return not self.tables["interface"]["is_converted"]

    @property
    def reference(self) -> Reference:
        return unpack_reference(self.tables, self.signals["reference"])

    @property
    def gyro_bias(self) -> Array:
        """(3, runs), rad/s."""
        return self.memories["estimate"]["bias"].T * (self.tables.own_scales.rate / ONE)

    def stored_tables(self) -> str:
        return stored.to_json(self.tables)

    def afresh(self) -> "Computer":
        return Computer(self.tables, len(self.memories))

    def estimate(self, sample: Array, gyro: Array) -> tuple[Array, Array]:
        """The attitude and the rate. A sample that is the last one again, or all zero, is none.
        Until there has been one, the attitude is all zero."""
        sensed = State(sample, gyro, np.zeros((0, gyro.shape[1])))
        self._run(Stage.ESTIMATE, sensed, None)
        estimates = in_si(self.tables.scales, self.outputs)
        return estimates["attitude"].T, estimates["rate"].T

    def govern(self, state: State, target: Target, last: Command) -> Reference:
        """For a controller that runs elsewhere, and whose last command this was."""
        self._follow(last)
        self._run(Stage.GOVERN, state, target)
        return self.reference

    def check_sensors(self, state: State) -> Command:
        """For a controller that runs elsewhere, and has no check of its own."""
        return self._command(Stage.CHECK_SENSORS, state, None)

    def control(self, state: State, reference: Reference) -> Command:
        """The torque to hold for one period. It is finite and within limits for any input."""
        return self._command(Stage.CONTROLLER_ALONE, state, reference)

    def fly(self, state: State, target: Target, stages: Stage = Stage.WHOLE_LOOP) -> Command:
        return self._command(stages, state, target)

    def resume(self, failed_wheels: int = 0, torque: Array | float = 0.0) -> None:
        """Go on after a gap, with these verdicts alone. The wheels last had this torque."""
        core.resume(self.memories)
        none = no_command(len(self.tables.scales.torque), len(self.memories))
        failed = none.failed_wheels + failed_wheels
        self._follow(replace(none, torque=none.torque + torque, failed_wheels=failed))

    def activate(self, other: "Computer") -> None:
        """Take up another's tables, between two steps."""
        core.activate(self.tables.struct, other.tables.struct, self.memories)
        self.tables = other.tables

    def start_of(self, run: int, measured: State) -> State:
        """Where a run's plan stands at this step, which is where a new slew must start from."""
        plan, own = self.memories["plan"][run], slice(run, run + 1)
        attitude, rate = measured.attitude[:, own], measured.rate[:, own]
        if plan["is_under_way"]:
            attitude = plan["now"]["attitude"][:, None] / ONE
            rate = plan["now"]["rate"][:, None] * (self.tables.own_scales.rate / ONE)
        return State(attitude, rate, measured.wheel_speeds[:, own])

    def authority(self, run: int) -> float:
        """The share of the expected acceleration that a run's wheels have proved to deliver."""
        return float(1.0 - self.memories["plan"]["derating"][run] / ONE)

    def execute(self, stages: Stage, inputs: Array) -> Array:
        """One `smpc_run` of each run. A subclass may take it elsewhere."""
        outputs, mask = np.empty(len(inputs), layout.OUTPUT), np.array(stages.value, np.uint32)
        core.run(self.tables.struct, mask, self.memories, inputs, self.signals, outputs)
        return outputs

    def _run(self, stages: Stage, state: State, followed: Reference | Target | None) -> None:
        self.outputs = self.execute(stages, pack_inputs(self.tables.scales, state, followed))
        if Stage.GOVERN in stages:
            self.governor_status = self.outputs["governor_status"].astype(int)

    def _command(self, stages: Stage, state: State, followed: Reference | Target | None) -> Command:
        self._run(stages, state, followed)
        return unpack_command(self.tables, self.outputs)

    def _follow(self, last: Command) -> None:
        core.follow(pack_command(self.tables.own_scales, last), self.memories)
