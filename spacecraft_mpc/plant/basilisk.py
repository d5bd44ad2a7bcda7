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

from ..core.layout import MAX_WHEELS
from ..model import attitude
from ..model.signals import NANOSECONDS
from ..model.vectors import Array, as_items
from ..scenario import Scenario
from . import _plant
from .surroundings import outside_torques

_LONGEST_STEP = 0.1  # s
_LEAST_SUBSTEPS = 4
_UNLIMITED = 1e12  # limits, failures and friction are applied before the torque gets here


class BasiliskDynamics:
    """It moves the state in the plant's structs on, under the torques that they give."""

    def __init__(self, scenarios: Sequence[Scenario], structs: Array) -> None:
        self._runs, self._structs = [BasiliskSpacecraft(s) for s in scenarios], structs
        self._count = scenarios[0].wheel_count
        pulls = structs["is_lagging"], structs["is_in_orbit"], structs["exposure"]["imbalance"]
        self._torques_vary = any(map(np.any, pulls))
        for run in self._runs:
            run.start()

    def advance(self, moment: Array) -> None:
        """Torques that vary within the step are handed over once a tick."""
        structs, state, duration = self._structs, self._structs["state"], moment["duration"][0]
        ticks = self._runs[0].ticks_in(duration) if self._torques_vary else 1
        for start, end in pairwise(np.linspace(0.0, duration, 1 + ticks)):
            span = end - start
            torques = (self._impulses(end, duration) - self._impulses(start, duration)) / span
            midway = attitude.turned(state["attitude"].T, 0.5 * span * state["rate"].T).T
            outside = outside_torques(structs, moment["sky"], midway, structs["drive"]["dipoles"])
            for index, run in enumerate(self._runs):
                run.advance(torques[index], outside["total"][index], span)
                own = state[index]
                own["attitude"], own["rate"], own["wheel_speeds"][: self._count] = run.read()

    def _impulses(self, time: float, duration: float) -> Array:
        impulses = np.zeros((len(self._runs), MAX_WHEELS))
        _plant.impulses(np.array([time, duration]), self._structs, as_items(impulses))
        return impulses[:, : self._count]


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
