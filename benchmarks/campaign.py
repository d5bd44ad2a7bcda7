"""python -m benchmarks.campaign

The speed of a flight and of a campaign, on one core, beside Basilisk's closed loop.
"""

import os
import subprocess
import sys
import tempfile
import time

import numpy as np
from Basilisk.architecture import messaging
from Basilisk.fswAlgorithms import attTrackingError, inertial3D, mrpFeedback, rwMotorTorque
from Basilisk.simulation import simpleNav

from spacecraft_mpc import Scenario, load_scenario, simulate
from spacecraft_mpc.model.attitude import angle_between
from spacecraft_mpc.model.signals import NANOSECONDS
from spacecraft_mpc.plant.basilisk import BasiliskSpacecraft
from spacecraft_mpc.scenario.reading.torque_csv import TorqueSchedule
from spacecraft_mpc.simulation.flying import simulate_open_loop

from .tables import markdown

_NAME, _DURATION, _REPEATS = "large_slew", 300.0, 10
_FLIGHTS = {
    "as it stands": {},
    "the paper's formulation": {"controller.formulation": "paper"},
    "a planned path": {"governor.path": "fastest"},
    "floating point": {"controller.arithmetic": "float"},
}


def our_flight(scenario: Scenario) -> float:
    """Seconds for `simulate`, which designs the controller too."""
    start = time.perf_counter()
    simulate(scenario)
    return time.perf_counter() - start


def our_campaign(runs: int) -> tuple[float, float]:
    """Seconds and peak megabytes of the whole command, start-up and report included."""
    with tempfile.TemporaryDirectory() as folder:
        words = ["campaign", _NAME, "--runs", str(runs), "--jobs", "1", "--out", folder]
        start = time.perf_counter()
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        child = subprocess.Popen([sys.executable, "-m", "spacecraft_mpc", *words], **quiet)
        _, status, usage = os.wait4(child.pid, 0)
    assert status == 0
    return time.perf_counter() - start, usage.ru_maxrss / 1e3


def basilisk_flight(scenario: Scenario) -> float:
    """Seconds to execute its own closed loop, all in C, without the time to set it up."""
    craft, plant = scenario.spacecraft, BasiliskSpacecraft(scenario, step=0.1)
    target = scenario.attitudes("reference")[:, 0]
    navigation, goal = simpleNav.SimpleNav(), inertial3D.inertial3D()
    error, law = attTrackingError.attTrackingError(), mrpFeedback.mrpFeedback()
    allocation = rwMotorTorque.rwMotorTorque()

    vehicle = messaging.VehicleConfigMsgPayload(ISCPntB_B=craft.inertia.ravel().tolist())
    array = messaging.RWArrayConfigMsgPayload(
        GsMatrix_B=craft.wheel_axes.T.ravel().tolist(), JsList=craft.wheel_inertia.tolist(), numRW=3
    )
    vehicle, array = (
        messaging.VehicleConfigMsg().write(vehicle),
        messaging.RWArrayConfigMsg().write(array),
    )
    goal.sigma_R0N = (target[:3] / (1.0 + target[3])).tolist()
    law.K, law.P, law.Ki = 40.0, 300.0, -1.0
    allocation.controlAxes_B = np.eye(3).ravel().tolist()
    for reader, message in (
        (navigation.scStateInMsg, plant.body.scStateOutMsg),
        (error.attNavInMsg, navigation.attOutMsg),
        (error.attRefInMsg, goal.attRefOutMsg),
        (law.guidInMsg, error.attGuidOutMsg),
        (law.vehConfigInMsg, vehicle),
        (law.rwParamsInMsg, array),
        (law.rwSpeedsInMsg, plant.wheels.rwSpeedOutMsg),
        (allocation.vehControlInMsg, law.cmdTorqueOutMsg),
        (allocation.rwParamsInMsg, array),
        (plant.wheels.rwMotorCmdInMsg, allocation.rwMotorTorqueOutMsg),
    ):
        reader.subscribeTo(message)
    plant.process.addTask(plant.simulation.CreateNewTask("control", NANOSECONDS // 2))
    for model in (navigation, goal, error, law, allocation):
        plant.simulation.AddModelToTask("control", model)
    plant.start()

    start = time.perf_counter()
    plant.run_until(round(_DURATION * NANOSECONDS))
    seconds = time.perf_counter() - start
    assert angle_between(plant.read()[0], target) < 1e-3
    return seconds


def plant_difference(scenario: Scenario) -> float:
    """The largest angle between the two plants, under the torques of a flight with momentum."""
    scenario = scenario.replace({"initial.wheel_speeds": [0.5, -0.5, 0.5]})
    flight = simulate(scenario)
    on_basilisk = scenario.replace({"simulation.backend": "basilisk"})
    theirs = simulate_open_loop(on_basilisk, TorqueSchedule(flight.time, flight.torque))
    return float(angle_between(flight.attitude.T, theirs.attitude.T).max())


if __name__ == "__main__":
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    scenario = load_scenario(_NAME)
    peer_times = [basilisk_flight(scenario) for _ in range(_REPEATS)]
    speeds = {}
    for label, changes in _FLIGHTS.items():
        flown = scenario.replace(changes)
        speeds[f"`simulate`, {label}"] = _DURATION / min(our_flight(flown) for _ in range(_REPEATS))
    for runs in (1000, 10_000):
        seconds, megabytes = our_campaign(runs)
        speeds[f"`campaign`, {runs:,} runs, in {megabytes:.0f} MB"] = runs * _DURATION / seconds
        peer_times += [basilisk_flight(scenario) for _ in range(_REPEATS)]
    speeds = {"Basilisk": _DURATION / min(peer_times)} | speeds
    rows = ([name, f"{s:,.0f}", f"{s / speeds['Basilisk']:.1f}"] for name, s in speeds.items())
    print(markdown(["One core", "Simulated s per s", "Ratio"], rows))
    print(f"The plants differ by {plant_difference(scenario):.0e} rad at most.")
