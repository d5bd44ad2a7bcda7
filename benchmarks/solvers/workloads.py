"""Closed-loop flights, recorded as the QPs that every solver then gets."""

from dataclasses import dataclass

import numpy as np

from spacecraft_mpc import Scenario, load_scenario
from spacecraft_mpc.core.layout import ONE, Stage
from spacecraft_mpc.design.control.design import Design, design_controller
from spacecraft_mpc.model.vectors import Array
from spacecraft_mpc.simulation.loop import Loop
from spacecraft_mpc.simulation.shadow import ShadowedComputer

_B = {"wheels.max_torque": 1.0, "simulation.duration": 60.0}
WORKLOADS = {
    "A": ("rest_to_rest", {"wheels.max_torque": 0.2, "constraints.wheel_speed": False}),
    "B": ("rest_to_rest", _B),
    "C": ("rest_to_rest", _B | {"wheels.max_speed": 0.5, "reference.rpy": [1.0, 0.0, 0.0]}),
    "D": ("rest_to_rest", _B | {"wheels.max_torque_rate": 0.6, "constraints.max_rpy": 0.2}),
    "F": ("cubesat_6u", {"simulation.duration": 30.0}),
    "G": (
        "cubesat_6u",
        {
            "simulation.duration": 40.0,
            "plant.inertia": [0.156, 0.12, 0.066],
            "wheels.max_speed": 200.0,
            "initial.wheel_speeds": [60.0, 20.0, -30.0, 10.0],
        },
    ),
}


@dataclass(frozen=True)
class Workload:
    name: str
    scenario: Scenario
    design: Design
    inputs: Array  # one smpc_input a step
    parameters: Array  # (steps, slots): the QP's, in floating point
    windows: Array  # (steps, 2, wheels): the first move's bounds
    exact: Array  # (steps, wheels): the optimum, in torque limits
    probes: Array  # (steps, wheels): what our failure monitor adds to that


class _Recorder(ShadowedComputer):
    def __init__(self, design: Design) -> None:
        super().__init__(design)
        self.steps: list[tuple[Array, ...]] = []

    def execute(self, stages: Stage, inputs: Array) -> Array:
        outputs, shadow, followed = super().execute(stages, inputs), self.shadow, inputs.copy()
        for name in ("reference_attitude", "reference_rate", "reference_acceleration"):
            followed[name] = self.signals["now"][name]
        qp = (shadow.parameters.copy(), np.array(shadow.window), self.exact)
        probe = self.memories["watch"]["probe"][0, : len(self.exact)] / ONE
        self.steps.append((followed[0], *qp, probe))
        return outputs


def record_workload(name: str) -> Workload:
    scenario = load_scenario(*WORKLOADS[name])
    design = design_controller(scenario)
    recorder = _Recorder(design)
    for _ in Loop([scenario], recorder):
        pass
    return Workload(name, scenario, design, *map(np.array, zip(*recorder.steps, strict=True)))
