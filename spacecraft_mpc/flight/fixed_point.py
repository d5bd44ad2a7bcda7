"""The controller's arithmetic as it flies: the C core."""

import numpy as np

from ..core import layout
from ..core.tables import Tables
from ..design.design import Design
from ..design.quantise import counts_per_limit, quantise
from ..model.signals import Command
from ..model.vectors import Array
from .scaling import Signals, pack_inputs


class FixedPointArithmetic:
    """Steps the core in this process. A subclass may run it elsewhere, by `execute`."""

    def __init__(self, design: Design, runs: int) -> None:
        self.tables: Tables = quantise(design)
        self.states = np.zeros(runs, layout.STATE)  # all zero is what smpc_init leaves
        self._torque_unit = design.scenario.spacecraft.max_torque[:, None] / layout.ONE
        self._residual_unit = 1.0 / counts_per_limit(design)

    def step(self, signals: Signals) -> Command:
        outputs = self.execute(pack_inputs(signals))
        return Command(
            torque=outputs["torque"][:, : len(self._torque_unit)].T * self._torque_unit,
            status=outputs["status"].astype(int),
            iterations=outputs["iterations"],
            residual=outputs["residual"] * self._residual_unit,
            failed_wheels=outputs["failed_wheels"].astype(int),
        )

    def execute(self, inputs: Array) -> Array:
        """One `smpc_step` of each run."""
        return self.tables.step(self.states, inputs)

    def resume(self, runs: Array, torque: Array, failed_wheels: Array) -> None:
        """Forget all of these runs' past but their torque, in N m, and their failed wheels."""
        self.states[runs] = np.zeros((), layout.STATE)
        counts = np.clip(np.rint(torque / self._torque_unit), -layout.ONE, layout.ONE)
        self.states["torque"][runs, : len(counts)] = counts.T[runs]
        self.states["failed_wheels"][runs] = failed_wheels[runs]
