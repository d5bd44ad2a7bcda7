"""Late measurements, and drives that lag, weaken or take speeds."""

import numpy as np
import pytest

from spacecraft_mpc import load_scenario, measure, simulate
from spacecraft_mpc.core.status import Status
from spacecraft_mpc.simulation.loop import Loop
from support.firmware import fly_export
from support.rigs import LATENESS, fly_late
from support.spacecraft import assert_within_limits, errors


@pytest.mark.parametrize("kind", LATENESS)
@pytest.mark.parametrize("seed", range(1, 7))
def test_a_late_loop_slews_in_time_and_does_not_overshoot(kind, seed):
    metrics, late, overshoot = fly_late(kind, seed)
    assert metrics.overshoot < overshoot
    assert not metrics.status & (Status.WHEEL_FAILED | Status.DRIVES_IN_DOUBT)
    if (kind, seed) == ("declared, speed commands", 2) and 0 < late < 4:
        pytest.xfail("a published miss: at 9 degrees a period, the prediction leaves a tail")
    assert late <= 0


@pytest.mark.parametrize("truth", [{"plant.delay": 1}, {"plant.wheel_time_constant": 0.2}, {}])
def test_the_loop_measures_what_was_not_declared(truth):
    *_, last = Loop([load_scenario("cubesat_6u", truth)])
    assert last.command.latency[0] == pytest.approx(len(truth), abs=0.3)


def test_a_lateness_that_is_not_there_is_unlearnt():
    loop = Loop([load_scenario("cubesat_6u")])
    for sample in loop:
        if sample.time == 1.0:
            loop.computer.memories["history"]["latency"] = 2**30
    assert sample.command.latency[0] == 0
    assert np.abs(sample.torque).max() < 1e-6


@pytest.mark.parametrize(
    "old",
    [
        {"constraints.max_rpy_deg": [125, 45, 80]},
        {"faults.wheel_failure": {"wheel": 2, "time": 3.0}},
        {"wheels.max_torque_rate": 4e-3},
        {"initial.rate": [0.1, -0.1, 0.15]},
        {"controller.solver": "gpd", "controller.max_iterations": 60},
        {"controller.arithmetic": "float"},
    ],
    ids=["zone", "failure", "torque-rate", "tumble", "gpd", "float"],
)
def test_delay_and_lag_go_with_every_older_feature(old):
    late = {"sensors.delay": 2, "wheels.time_constant": 0.4, "simulation.duration": 150}
    scenario = load_scenario("cubesat_6u", late | old)
    flight = simulate(scenario)
    assert_within_limits(scenario, flight)
    assert errors(flight)[-1] < 1e-4


def test_a_motor_that_weakens_with_speed_is_planned_for():
    scenario = load_scenario("cubesat_6u", {"wheels.torque_at_max_speed": 4e-4})
    metrics = measure(scenario, simulate(scenario))
    assert metrics.overshoot < 0.005
    assert metrics.settling_time < 25
    assert not metrics.failed_wheels


def test_the_export_flies_a_plant_that_is_not_ours_through_a_delay(tmp_path):
    scenario = load_scenario("cubesat_6u", {"sensors.delay": 3})
    assert fly_export(scenario, tmp_path).settling_steps() <= 94 + 3 + 2


def test_speeds_that_are_commanded_stay_within_their_limits():
    scenario = load_scenario("cubesat_3u", {"wheels.command": "speed"})
    speeds = np.hstack([sample.command.wheel_speeds for sample in Loop([scenario])])
    assert 0.3 < np.abs(speeds.T / scenario.spacecraft.max_speed).max() <= 1.0


@pytest.mark.parametrize("lag", [0.05, 0.2])
def test_a_quick_speed_loop_with_friction_does_not_overshoot(lag):
    changes = {"wheels": {"command": "speed", "time_constant": lag, "coulomb_friction": 1e-4}}
    scenario = load_scenario("cubesat_6u", changes | {"reference.rpy_deg": [5, 3, -28]})
    assert measure(scenario, simulate(scenario)).overshoot < 0.005
