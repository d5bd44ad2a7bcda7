"""The simulator's object: commands in, measurements out. The physics is in c/."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np

from ..errors import InputError
from ..model.signals import State, is_sample_due, times_of
from ..model.vectors import Array
from ..scenario import Scenario
from ..space import sky_of
from . import _plant, layout
from .noise import Noise
from .settings import create_plants
from .surroundings import surroundings

_AHEAD = 64  # steps whose moments are worked out at once


class Plant:
    """One spacecraft for each scenario, stepped together. `structs` is all that C has of them."""

    def __init__(self, scenarios: Sequence[Scenario]) -> None:
        self._shared = shared = scenarios[0]
        self.structs = create_plants(scenarios)
        self.noise = Noise(scenarios, self.structs["sensors"])
        self._sky = sky_of(shared) if shared.has_orbit else None
        self._wheels, self._torquers = shared.wheel_count, len(shared.torquers[1])
        self._commands = np.zeros(len(scenarios), layout.COMMAND)
        self._ahead, self._first_ahead = np.zeros(0, layout.MOMENT), 0
        self._moment = np.zeros(1, layout.MOMENT)  # the last that was measured
        self._advance = _integrator(scenarios, self.structs)

    @property
    def state(self) -> State:
        return self._read(self.structs["state"])

    @property
    def external_torque(self) -> Array:
        """(3, runs). It may be changed in flight."""
        return self.structs["exposure"]["external_torque"].T

    @external_torque.setter
    def external_torque(self, torque: Array) -> None:
        self.external_torque[:] = torque

    @property
    def dipoles(self) -> Array:
        """Those of the last step, (torquers, runs)."""
        return self.structs["drive"]["dipoles"][:, : self._torquers].T.copy()

    def measure(self) -> State:
        """Sample the sensors; call once a period."""
        step = int(self.structs["sensors"]["taken"][0])
        if not 0 <= step - self._first_ahead < len(self._ahead):
            self._ahead, self._first_ahead = self.moments(step, _AHEAD), step
        self._moment = self._ahead[step - self._first_ahead :][:1]
        _plant.measure(self._moment, self.noise.peek(1)[:, 0], self.structs)
        self.noise.skip(1)
        return self._read(self.structs["sensors"]["reading"], has_field=self._torquers > 0)

    def step(self, command: Array, time: float, duration: float, dipoles: Any = None) -> Array:
        """Hold a command, of torque or speed, for `duration`. Returns the mean motor torque."""
        moment = self._moment
        if (time, duration) != (moment["time"][0], moment["duration"][0]):
            moment = self._spanning(np.array([time]), duration)
        self._commands["wheels"][:, : self._wheels] = command.T
        self._commands["dipoles"][:, : self._torquers] = 0.0 if dipoles is None else dipoles.T
        _plant.command(moment, self._commands, self.structs)
        self._advance(moment)
        self.check()
        return self.structs["drive"]["motor"][:, : self._wheels].T.copy()

    def moments(self, first: int, count: int) -> Array:
        """Those of some whole steps."""
        steps, scenario = np.arange(first, first + count), self._shared
        moments = self._spanning(times_of(steps, scenario.period), scenario.period)
        for name, sensor in (("attitude_is_due", "attitude"), ("speeds_are_due", "wheel_speed")):
            moments[name] = is_sample_due(
                steps, scenario.period, scenario[f"sensors.{sensor}_period"]
            )
        return moments

    def check(self) -> None:
        if self.structs["has_run_away"].any():
            raise InputError(
                f"{self._shared.source}: the spacecraft turns over 1000 rad in a period; "
                "check plant.external_torque, initial.wheel_speeds and the units of the inertias"
            )

    def _spanning(self, times: Array, duration: float) -> Array:
        moments = np.zeros(len(times), layout.MOMENT)
        moments["time"], moments["duration"] = times, duration
        if self._sky:
            moments["field"] = self._sky.field(times).T
            moments["sky"] = surroundings(self._shared, times + 0.5 * duration)
        return moments

    def _read(self, states: Array, has_field: bool = False) -> State:
        words = states.copy().view(float).reshape(len(states), -1).T
        return State(
            words[:4], words[4:7], words[7 : 7 + self._wheels], words[-3:] if has_field else None
        )


def _integrator(scenarios: Sequence[Scenario], structs: Array) -> Callable[[Array], object]:
    if scenarios[0]["simulation.backend"] == "builtin":
        return partial(_advance, structs)
    try:
        from .basilisk import BasiliskDynamics
    except ImportError as error:
        cause = f'needs Basilisk ({error}); pip install ".[basilisk]"'
        raise scenarios[0].error("simulation.backend", cause) from error
    return BasiliskDynamics(scenarios, structs).advance


def _advance(structs: Array, moment: Array) -> None:
    _plant.advance(moment, structs)
