"""The controller's arithmetic as it flies: the C core."""

import numpy as np

from ..core import layout
from ..core.scales import to_q30
from ..core.tables import Tables
from ..model.signals import Command
from ..model.vectors import Array
from .scaling import Signals, pack_inputs, unpack_command


class FixedPointArithmetic:
    """Steps the core in this process. A subclass may run it elsewhere, by `execute`."""

    def __init__(self, tables: Tables, runs: int = 1) -> None:
        self.tables, self.scales, self.run_count = tables, tables.scales, runs
        self.states = np.zeros(runs, layout.STATE)  # all zero is a fresh start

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

    def inherit(self, other: "FixedPointArithmetic") -> None:
        """Take over the torques and speed commands that are under way, in these tables' units."""
        wheels, theirs = len(self.scales.torque), other.states
        to_torque = np.array(other.scales.torque) / self.scales.torque
        to_speed = np.array(other.scales.wheel_speed) / self.scales.wheel_speed
        for own, counts, ratio in (
            (self.states["history"]["sent"], theirs["history"]["sent"], to_torque),
            (self.states["history"]["lagging"], theirs["history"]["lagging"], to_torque),
            (self.states["speed"], theirs["speed"], to_speed),
        ):
            own[..., :wheels] = to_q30(counts[..., :wheels] / layout.ONE * ratio)
        self.states["has_speeds"] = theirs["has_speeds"]
        self.states["history"]["latency"] = theirs["history"]["latency"]
