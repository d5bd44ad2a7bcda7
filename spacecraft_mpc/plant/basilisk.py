"""Basilisk's rigid body and reaction wheels, in place of ours.

Only its dynamics modules are imported: several of its helpers send a web request on import.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from Basilisk.architecture import messaging
from Basilisk.simulation import extForceTorque, reactionWheelStateEffector, spacecraft
from Basilisk.utilities import SimulationBaseClass

from ..model import attitude
from ..model.signals import NANOSECONDS, State
from ..model.vectors import Array, stack_runs
from ..scenario import Scenario
from .dynamics import WheelTorque, weight_torque

_LONGEST_STEP = 0.1  # s
_LEAST_SUBSTEPS = 4
_UNLIMITED = 1e12  # limits, failures and friction are applied before the torque gets here


class BasiliskDynamics:
    def __init__(self, scenarios: Sequence[Scenario]) -> None:
        self._runs = [BasiliskSpacecraft(scenario) for scenario in scenarios]
        self._imbalance = stack_runs(scenario["plant.imbalance"] for scenario in scenarios)
        for run in self._runs:
            run.start()
        self.state = self._read()

    def advance(self, wheel_torque: WheelTorque, external_torque: Array, duration: float) -> None:
        """Torques that vary within the step are handed over once a tick."""
        varies = wheel_torque.fading is not None or self._imbalance.any()
        edges = np.linspace(0.0, duration, 1 + (self._runs[0].ticks_in(duration) if varies else 1))
        for start, end in pairwise(edges):
            torque, span = wheel_torque.mean, end - start
            if wheel_torque.fading is not None:
                before, after = (wheel_torque.excess_impulse(t, duration) for t in (start, end))
                torque = torque + (after - before) / span
            midway = attitude.turned(self.state.attitude, 0.5 * span * self.state.rate)
            external = external_torque + weight_torque(self._imbalance, midway)
            for index, run in enumerate(self._runs):
                run.advance(torque[:, index], external[:, index], span)
            self.state = self._read()

    def _read(self) -> State:
        return State(*map(stack_runs, zip(*(run.read() for run in self._runs), strict=True)))


class BasiliskSpacecraft:
    """One simulation. Further Basilisk modules can be added to it before `start`."""

    def __init__(self, scenario: Scenario, step: float | None = None) -> None:
        self._scenario, craft = scenario, scenario.true_spacecraft
        substeps = max(_LEAST_SUBSTEPS, math.ceil(scenario.period / _LONGEST_STEP))
        self._tick = round((step or scenario.period / substeps) * NANOSECONDS)
        self._time = 0
        self.simulation = SimulationBaseClass.SimBaseClass()
        self.process = self.simulation.CreateNewProcess("plant")
        self.process.addTask(self.simulation.CreateNewTask("dynamics", self._tick), 10)

        self.body = spacecraft.Spacecraft()
        self.body.hub.mHub = 1.0
        self.body.hub.IHubPntBc_B = craft.inertia.tolist()  # locked, as the wheels are balanced
        quaternion = scenario.attitudes("initial")[:, 0]
        quaternion = quaternion * math.copysign(1.0, quaternion[3])
        self.body.hub.sigma_BNInit = (quaternion[:3, None] / (1.0 + quaternion[3])).tolist()
        self.body.hub.omega_BN_BInit = scenario.array("initial.rate")[:, None].tolist()

        self.wheels = reactionWheelStateEffector.ReactionWheelStateEffector()
        self._wheel_configs = [_wheel(scenario, wheel) for wheel in range(craft.wheel_count)]
        for config in self._wheel_configs:
            self.wheels.addReactionWheel(config)
        self.body.addStateEffector(self.wheels)
        self._command = messaging.ArrayMotorTorqueMsg().write(
            messaging.ArrayMotorTorqueMsgPayload()
        )
        self.wheels.rwMotorCmdInMsg.subscribeTo(self._command)
        self._disturbance = extForceTorque.ExtForceTorque()
        self.body.addDynamicEffector(self._disturbance)

        # The wheels must take up a command before the body integrates.
        for priority, model in enumerate((self.body, self._disturbance, self.wheels), start=1):
            self.simulation.AddModelToTask("dynamics", model, priority)

    def start(self) -> None:
        self.simulation.InitializeSimulation()
        self.run_until(0)

    def run_until(self, nanoseconds: int) -> None:
        self.simulation.ConfigureStopTime(nanoseconds)
        self.simulation.ExecuteSimulation()

    def ticks_in(self, duration: float) -> int:
        ticks = duration * NANOSECONDS / self._tick
        if abs(ticks - round(ticks)) > 1e-3:
            cause = "with basilisk, the torque may change only once a period"
            raise self._scenario.error("simulation.backend", cause)
        return round(ticks)

    def advance(self, wheel_torque: Array, external_torque: Array, duration: float) -> None:
        payload = messaging.ArrayMotorTorqueMsgPayload()
        payload.motorTorque = wheel_torque.tolist()
        self._command.write(payload, self._time)
        self._disturbance.extTorquePntB_B = external_torque[:, None].tolist()
        self._time += self.ticks_in(duration) * self._tick
        self.run_until(self._time)

    def read(self) -> tuple[Array, Array, Array]:
        """Attitude, rate and wheel speeds."""
        state = self.body.scStateOutMsg.read()
        rodrigues = np.array(state.sigma_BN)
        square = rodrigues @ rodrigues
        # The wheels' own message was written before the body integrated, and is a tick old.
        speeds = self.body.dynManager.getStateObject(self.wheels.nameOfReactionWheelOmegasState)
        return (
            np.append(2.0 * rodrigues, 1.0 - square) / (1.0 + square),
            np.array(state.omega_BN_B),
            np.ravel(speeds.getState()),
        )


def _wheel(scenario: Scenario, index: int) -> Any:
    craft = scenario.true_spacecraft
    axis = craft.wheel_axes[:, index]
    across = np.cross(axis, np.eye(3)[np.abs(axis).argmin()])
    across /= np.linalg.norm(across)
    wheel = reactionWheelStateEffector.RWConfigPayload()
    wheel.RWModel = reactionWheelStateEffector.BalancedWheels
    wheel.gsHat_B, wheel.w2Hat0_B, wheel.w3Hat0_B = (
        vector[:, None].tolist() for vector in (axis, across, np.cross(axis, across))
    )
    wheel.Js = float(craft.wheel_inertia[index])
    wheel.Omega = scenario["initial.wheel_speeds"][index]
    wheel.u_max = wheel.Omega_max = _UNLIMITED
    wheel.P_max = wheel.betaStatic = -1.0
    return wheel
