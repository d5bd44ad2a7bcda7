"""Verdicts on wheels, where the drives are not what was declared."""

import numpy as np
import pytest

from spacecraft_mpc import load_scenario, measure, simulate
from spacecraft_mpc.core.status import Status
from spacecraft_mpc.model.signals import State
from spacecraft_mpc.plant import Plant
from spacecraft_mpc.simulation.blocks import as_blocks
from spacecraft_mpc.simulation.flying import record
from spacecraft_mpc.simulation.loop import Loop
from support.spacecraft import errors, lasting, random_spacecraft

NOISY = {"sensors.wheel_speed_noise_rpm": 5, "sensors.wheel_speed_resolution_rpm": 5}


def fly_undeclared(scenario, truth):
    loop = Loop([scenario])
    loop.plant = Plant([scenario.replace(truth)])
    return record(scenario, as_blocks(loop, 64))


def surprises(scenario):
    torque = scenario.spacecraft.max_torque
    return {
        "lag": {"plant.wheel_time_constant": max(0.1, scenario.period)},
        "slow tachometers": {"sensors.wheel_speed_period": 1.0},
        "friction": {"wheels.coulomb_friction": 0.05 * torque},
        "falling torque": {"wheels.torque_at_max_speed": 0.1 * torque},
        "late drives": {"faults.drives_off.duration": 6.0},
    }


@pytest.mark.parametrize("surprise", surprises(load_scenario("cubesat_6u")))
@pytest.mark.parametrize(
    "scenario",
    [
        load_scenario("cubesat_6u", {"controller.period": 0.02, "simulation.duration": 30}),
        load_scenario("cubesat_6u", NOISY),
        lasting(random_spacecraft(3, wheels=3), 2, 100),
        lasting(random_spacecraft(4, wheels=6), 2, 100),
    ],
    ids=["fast", "noisy", "three", "six"],
)
def test_no_healthy_wheel_is_blamed(scenario, surprise):
    assert not fly_undeclared(scenario, surprises(scenario)[surprise]).failed_wheels.any()


def test_drives_without_power_are_reported_as_that_and_the_slew_is_flown_afterwards():
    flight = simulate(load_scenario("cubesat_6u", {"faults.drives_off.duration": 6.0}))
    in_doubt = flight.time[flight.status & Status.DRIVES_IN_DOUBT != 0]
    assert 0 < in_doubt[0] < 3
    assert in_doubt[-1] < 15
    assert errors(flight)[-1] < 2e-5


@pytest.mark.parametrize("command", ["torque", "speed"])
def test_a_retired_wheel_that_works_again_is_taken_back(command):
    fault = {"faults.wheel_failure": {"wheel": 2, "time": 1.0, "duration": 30.0}}
    flight = simulate(load_scenario("cubesat_6u", fault | {"wheels.command": command}))
    assert set(flight.failed_wheels) == {0, 0b10}
    assert 31 <= flight.time[flight.failed_wheels != 0][-1] < 48
    assert errors(flight)[-1] < 2e-5


def test_a_wheel_that_dies_while_coasting_is_found_before_the_braking():
    changes = {"wheels.max_speed_rpm": 3000, "constraints.max_rate": 0.04}
    changes |= {"wheels.max_torque": 5e-4, "simulation.duration": 110}
    changes |= {"faults.wheel_failure": {"wheel": 1, "time": 20.0}}
    found = {}
    for probing in (True, False):
        scenario = load_scenario(
            "cubesat_6u", changes | {"controller.flight.probe_wheels": probing}
        )
        flight = simulate(scenario)
        found[probing] = flight.time[np.flatnonzero(flight.failed_wheels)[0]]
        assert not probing or measure(scenario, flight).overshoot < 0.005
    assert found[True] < 30 < found[False]


def test_a_wheel_that_dies_at_rest_is_found_once_it_is_needed():
    changes = {"plant.external_torque": [5e-5, 0, 0], "simulation.duration": 150}
    changes |= {"faults.wheel_failure": {"wheel": 1, "time": 40.0}}
    changes |= {"reference.waypoints": {"times": [60.0], "rpy": [0, 0, 0]}}
    flight = simulate(load_scenario("cubesat_6u", changes))
    assert (set(flight.failed_wheels), errors(flight)[-1] < 2e-5) == ({0, 1}, True)


def test_a_good_motor_with_a_dead_tachometer_is_left_in_peace():
    scenario = load_scenario("cubesat_6u", {"simulation.duration": 300})
    loop = Loop([scenario])
    measure = loop.plant.measure

    def half_blind():
        state = measure()
        return State(state.attitude, state.rate, state.wheel_speeds * [[0], [1], [1], [1]])

    loop.plant.measure = half_blind
    flight = record(scenario, as_blocks(loop, 64))
    assert (flight.failed_wheels[-1], errors(flight)[flight.time > 150].max() < 2e-5) == (1, True)


def test_a_probe_of_a_dead_wheel_is_not_taken_for_a_late_loop():
    changes = {"faults.wheel_failure": {"wheel": 4, "time": 20}, "simulation.duration": 60}
    scenario = load_scenario("cubesat_6u", changes | {"plant.external_torque": [0, 1e-4, 0]})
    commands = [sample.command for sample in Loop([scenario])]
    assert commands[-1].failed_wheels[0] == 0b1000
    assert not any(command.latency[0] for command in commands)
