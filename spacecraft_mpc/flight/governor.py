"""The governor's object: a target and measurements in, a reference out."""

import numpy as np

from ..core import layout
from ..core.scales import to_q30
from ..core.tables import GovernorTables
from ..model.signals import Command, Reference, State, Target
from ..model.vectors import Array
from .predictor import Predictor, wheel_news
from .scaling import pack_inputs, scale_signals, unpack_reference


class Governor:
    """One design, flown on `runs` spacecraft at once. `status` holds the last step's flags."""

    def __init__(self, tables: GovernorTables, runs: int = 1) -> None:
        self._tables = tables
        self._plans = np.zeros(runs, layout.PLAN)  # all zero is a fresh start
        self._predictor = Predictor(runs)
        self.status: Array = np.zeros(runs, dtype=int)

    def step(self, state: State, target: Target, last: Command) -> Reference:
        """Call once a period, with the controller's last command."""
        tables = self._tables
        inputs = pack_inputs(scale_signals(tables.scales, state, target))
        latency = self._predictor.advance(tables, inputs, last)
        references = tables.govern(self._plans, inputs, wheel_news(last), latency)
        self.status = references["status"].astype(int)
        return unpack_reference(tables.scales, references, tables.horizon)

    def resume(self) -> None:
        """Plan from the next measurement, after a gap. The integral is kept."""
        self._plans["is_under_way"] = self._plans["now"]["acceleration"] = 0
        self._predictor.forget()

    def swap(self, tables: GovernorTables) -> None:
        """Take up new tables between two steps. The plan goes on, in their units."""
        for name in () if tables.scales.takes_angles else ("rate", "acceleration"):
            ratio = getattr(self._tables.scales, name) / getattr(tables.scales, name)
            self._plans["now"][name] = to_q30(self._plans["now"][name] / layout.ONE * ratio)
        self._tables = tables
