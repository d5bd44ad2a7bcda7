"""Estimator, governor and controller in one call of the core, as firmware steps them."""

import numpy as np

from ..core import layout
from ..core.tables import Tables
from ..model.signals import Command, State, Target
from ..model.vectors import Array
from .scaling import pack_inputs, scale_signals, unpack_command


class WholeLoop:
    """One run, in this process. A subclass may run it elsewhere, by `execute`."""

    def __init__(self, tables: Tables) -> None:
        self.tables = tables
        self.memories = np.zeros(1, layout.MEMORY)

    def step(self, state: State, target: Target) -> Command:
        inputs = pack_inputs(scale_signals(self.tables.scales, state, target))
        return unpack_command(self.tables, self.execute(inputs))

    def execute(self, inputs: Array) -> Array:
        """One `smpc_fly`."""
        return self.tables.fly(self.memories, inputs)
