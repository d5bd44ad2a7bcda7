"""Flying the core with the double-precision reference beside it, on the same inputs."""

from dataclasses import dataclass
from itertools import islice

import numpy as np

from ..core.layout import ONE, Stage
from ..core.status import STOPPED
from ..design.control.design import Design
from ..design.tables import quantise
from ..flight.computer import Computer
from ..flight.floating_point import FloatingPointRun, steered_signals
from ..model.vectors import Array
from .loop import Loop

_MAX_STEPS = 2000


@dataclass
class Observation:
    steps: int = 0
    peak_iterations: int = 0
    torque_error: float = 0.0  # in torque limits
    status: int = 0


class ShadowedComputer(Computer):
    """`shadow` takes each step from the core's last torque, so that errors do not add up."""

    def __init__(self, design: Design) -> None:
        super().__init__(quantise(design))
        self.shadow = FloatingPointRun(design)
        self.exact: Array = self.shadow.torque  # its last answer, in torque limits
        self.seen = Observation()

    def execute(self, stages: Stage, inputs: Array) -> Array:
        probes, seen = self.memories["watch"]["probe"], self.seen
        was_probing, outputs = probes.any(), super().execute(stages, inputs)
        if Stage.CONTROL not in stages:
            return outputs
        [output] = outputs
        self.shadow.failed_wheels = int(output["failed_wheels"])
        self.shadow.step(steered_signals(self, 0))
        self.exact = self.shadow.torque
        self.shadow.torque = output["torque"][: len(self.exact)] / ONE
        seen.steps += 1
        seen.peak_iterations = max(seen.peak_iterations, int(output["iterations"]))
        if not (was_probing or probes.any() or output["status"] & STOPPED):
            error = np.abs(self.exact - self.shadow.torque).max()
            seen.torque_error = max(seen.torque_error, error)
        seen.status |= int(output["status"])
        return outputs


def observe_core(design: Design) -> Observation:
    computer = ShadowedComputer(design)
    for _ in islice(Loop([design.scenario], computer), _MAX_STEPS):
        pass
    return computer.seen
