"""The controller's arithmetic as it flies: the C core."""

import numpy as np

from ..core import layout
from ..core.tables import Tables
from ..model.signals import Command
from ..model.vectors import Array
from .scaling import Signals, pack_inputs, unpack_command


class FixedPointArithmetic:
    """Steps the core in this process. A subclass may run it elsewhere, by `execute`."""

    def __init__(self, tables: Tables, runs: int = 1) -> None:
        self.tables, self.scales, self.run_count = tables, tables.scales, runs
        self.states = np.zeros(runs, layout.STATE)  # all zero is what smpc_init leaves

    def step(self, signals: Signals) -> Command:
        return unpack_command(self.tables, self.execute(pack_inputs(signals)))

    def execute(self, inputs: Array) -> Array:
        """One `smpc_step` of each run."""
        return self.tables.step(self.states, inputs)

    def resume(self, runs: Array, torque: Array, failed_wheels: Array) -> None:
        """Forget all of these runs' past but their torque, in N m, and their failed wheels."""
        self.states[runs] = np.zeros((), layout.STATE)
        unit = self.scales.torque_column / layout.ONE
        counts = np.clip(np.rint(torque / unit), -layout.ONE, layout.ONE)
        self.states["torque"][runs, : len(counts)] = counts.T[runs]
        self.states["failed_wheels"][runs] = failed_wheels[runs]
