"""The governor's object: a target and measurements in, a reference out."""

from dataclasses import replace

import numpy as np

from ..core import layout
from ..core.scales import to_q30
from ..core.tables import GovernorTables
from ..model.attitude import conjugate, rotate, turned
from ..model.signals import Command, Reference, State, Target
from ..model.spacecraft import Spacecraft, usable
from ..model.vectors import Array
from .predictor import Predictor, wheel_news
from .scaling import pack_inputs, scale_signals, unpack_reference


class Governor:
    """One design, flown on `runs` spacecraft at once. `status` holds the last step's flags."""

    def __init__(self, tables: GovernorTables, runs: int = 1) -> None:
        self._tables = tables
        self.plans = np.zeros(runs, layout.PLAN)  # all zero is a fresh start
        self._predictor = Predictor(runs)
        self.status: Array = np.zeros(runs, dtype=int)

    def step(self, state: State, target: Target, last: Command) -> Reference:
        """Call once a period, with the controller's last command."""
        tables = self._tables
        inputs = pack_inputs(scale_signals(tables.scales, state, target))
        latency = self._predictor.advance(tables, inputs, last)
        references = tables.govern(self.plans, inputs, wheel_news(last), latency)
        self.status = references["status"].astype(int)
        return unpack_reference(tables.scales, references, tables.horizon)

    def adopt(self, plans: Array, histories: Array, status: Array) -> None:
        """Go on from steps that the whole loop has taken."""
        self.plans[:], self._predictor.histories[:] = plans, histories
        self.status = status.astype(int)

    def start_of(self, run: int, measured: State) -> State:
        """Where a run's plan stands at this step, which is where a new slew must start from."""
        plan, own = self.plans[run], slice(run, run + 1)
        attitude, rate = measured.attitude[:, own], measured.rate[:, own]
        if plan["is_under_way"]:
            attitude = plan["now"]["attitude"][:, None] / layout.ONE
            rate = plan["now"]["rate"][:, None] * (self._tables.scales.rate / layout.ONE)
        return State(attitude, rate, measured.wheel_speeds[:, own])

    def authority(self, run: int) -> float:
        """The share of the expected acceleration that a run's wheels have proved to deliver."""
        return float(1.0 - self.plans["derating"][run] / layout.ONE)

    def rehearse(
        self, craft: Spacecraft, state: State, goal: Target, steps: int, period: float
    ) -> State:
        """Where one run would be after some steps towards a goal that keeps its rate, if it
        followed the plan exactly. The plan is used up, so call this on a copy."""
        tables, news = self._tables, self.plans["wheel_news"].copy()
        spins = craft.wheel_inertia[:, None] * state.wheel_speeds
        momentum = rotate(state.attitude, craft.inertia @ state.rate + craft.wheel_axes @ spins)
        working = craft.wheel_axes * usable(int(news[0]), craft.wheel_count)
        sharing = np.linalg.pinv(working) / craft.wheel_inertia[:, None]
        for step in range(steps):
            target = replace(goal, attitude=turned(goal.attitude, goal.rate * step * period))
            inputs = pack_inputs(scale_signals(tables.scales, state, target))
            tables.govern(self.plans, inputs, news, np.zeros(1))
            state = self.start_of(0, state)
            stored = rotate(conjugate(state.attitude), momentum) - craft.inertia @ state.rate
            stored -= (craft.wheel_axes * craft.wheel_inertia) @ state.wheel_speeds
            state = replace(state, wheel_speeds=state.wheel_speeds + sharing @ stored)
        return state

    def resume(self) -> None:
        """Plan from the next measurement, after a gap. The integral is kept."""
        self.plans["is_under_way"] = self.plans["now"]["acceleration"] = 0
        self._predictor.forget()

    def swap(self, tables: GovernorTables) -> None:
        """Take up new tables between two steps. The plan goes on, in their units."""
        for name in () if tables.scales.takes_angles else ("rate", "acceleration"):
            ratio = getattr(self._tables.scales, name) / getattr(tables.scales, name)
            self.plans["now"][name] = to_q30(self.plans["now"][name] / layout.ONE * ratio)
        self._tables = tables
