"""Flying the core with the double-precision reference beside it, on the same inputs."""

from dataclasses import dataclass
from itertools import islice

import numpy as np

from ..design.control.design import Design
from ..design.control.quantise import quantise
from ..flight.controller import Controller
from ..flight.fixed_point import FixedPointArithmetic
from ..flight.floating_point import FloatingPointRun, look_ahead
from ..flight.scaling import Signals
from ..model.signals import Command
from ..model.vectors import Array
from .loop import Loop

_MAX_STEPS = 2000


@dataclass
class Observation:
    steps: int = 0
    peak_iterations: int = 0
    torque_error: float = 0.0  # in torque limits
    status: int = 0


class ShadowedArithmetic(FixedPointArithmetic):
    """`shadow` takes each step from the core's last torque, so that errors do not add up."""

    def __init__(self, design: Design) -> None:
        super().__init__(quantise(design))
        self._max_torque = design.scenario.spacecraft.max_torque
        self.shadow = FloatingPointRun(design)
        self.exact: Array = self.shadow.torque  # its last answer, in torque limits
        self.seen = Observation()

    def step(self, signals: Signals) -> Command:
        steered, was_probing = look_ahead(self, signals), self.states["watch"]["probe"].any()
        command, seen = super().step(signals), self.seen
        self.shadow.failed_wheels = int(command.failed_wheels[0])
        self.shadow.step({name: values[:, 0] for name, values in steered.items()})
        self.exact, self.shadow.torque = self.shadow.torque, command.torque[:, 0] / self._max_torque
        seen.steps += 1
        seen.peak_iterations = max(seen.peak_iterations, int(command.iterations[0]))
        if not was_probing and not self.states["watch"]["probe"].any():
            seen.torque_error = max(
                seen.torque_error, np.abs(self.exact - self.shadow.torque).max()
            )
        seen.status |= int(command.status[0])
        return command


def observe_core(design: Design) -> Observation:
    arithmetic = ShadowedArithmetic(design)
    for _ in islice(Loop([design.scenario], Controller(arithmetic)), _MAX_STEPS):
        pass
    return arithmetic.seen
