"""Closed loops through sensors that lie, and through pushes that must not be taken for that."""

import json

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from spacecraft_mpc import load_scenario
from spacecraft_mpc.flight.sensor_check import SensorCheck
from spacecraft_mpc.messages.mounting import Mounting
from spacecraft_mpc.model.signals import State
from spacecraft_mpc.simulation.loop import Loop

RIGS = ["cubesat_3u", "cubesat_6u", "noisy_testbed", "air_bearing", "turntable"]


def fly(scenario, distort=lambda state, time: state, push=lambda time: 0.0):
    """The first complaint, and how full the fullest wheel was by then."""
    loop, check, time = Loop([scenario]), SensorCheck(scenario), 0.0
    measure, steady = loop.plant.measure, loop.plant.external_torque.copy()
    loop.plant.measure = lambda: distort(measure(), time)
    step = loop.plant.step
    loop.plant.step = lambda command, *rest: step(command * (not check.wants_pause), *rest)
    for sample in loop:
        time = sample.time
        loop.plant.external_torque = steady + push(time)
        if cause := check.add(time, sample.measured):
            break
    return cause, np.abs(sample.state.wheel_speeds[:, 0] / scenario.spacecraft.max_speed).max()


def mounted(scenario, rpy, world="enu"):
    mounting = Mounting(scenario.replace({"sensors.imu_rpy_deg": rpy, "sensors.world": world}))
    return lambda state, _: State(*mounting.to_imu(state.attitude, state.rate), state.wheel_speeds)


def test_a_mounting_is_what_scipy_makes_of_it():
    scenario = load_scenario("cubesat_3u", {"sensors": {"imu_rpy": [1, 0.5, -2], "world": "ned"}})
    body, imu = Rotation.from_rotvec([0.3, -1, 0.2]), Rotation.from_euler("xyz", [1, 0.5, -2])
    enu_to_ned = Rotation.from_matrix([[0, 1, 0], [1, 0, 0], [0, 0, -1]])
    reported = (enu_to_ned * body * imu).as_quat(), imu.inv().apply([1, 2, 3])
    quaternion, rate = Mounting(scenario).to_body(*(value[:, None] for value in reported))
    assert (Rotation.from_quat(quaternion[:, 0]).inv() * body).magnitude() < 1e-12
    assert rate[:, 0] == pytest.approx([1, 2, 3])


@pytest.mark.parametrize("name", RIGS)
def test_north_east_down_is_caught_before_the_wheels_are_full(name):
    scenario = load_scenario(name)
    cause, fullest = fly(scenario, mounted(scenario, [180, 0, 0], "ned"))
    assert "sensors.world: ned" in cause
    assert fullest < 0.6


@pytest.mark.parametrize(("name", "yaw"), [("cubesat_6u", 90), ("cubesat_3u", 135)])
def test_the_mounting_that_is_suggested_is_near_the_true_one(name, yaw):
    scenario = load_scenario(name)
    cause, _ = fly(scenario, mounted(scenario, [0, 0, yaw]))
    suggested = json.loads(cause.partition("imu_rpy_deg: ")[2])
    assert suggested == pytest.approx([0, 0, yaw], abs=8)


@pytest.mark.parametrize("size", [1.6, 2.0, 2.6])
def test_a_steady_push_from_the_start_is_not_taken_for_a_wrong_sign(size):
    scenario = load_scenario("turntable", {"simulation.duration": 4})
    against = np.array([[0], [0], [-size * scenario.spacecraft.max_torque[0]]])
    assert fly(scenario, push=lambda time: against * (time < 1.5))[0] == ""


@pytest.mark.parametrize("name", RIGS)
def test_a_frozen_imu_is_caught(name):
    held = []

    def freeze(state, time):
        held[:] = held if time > 1.0 else [state.attitude, state.rate]
        return State(*held, state.wheel_speeds)

    cause, fullest = fly(load_scenario(name), freeze)
    assert ("frozen" in cause, fullest < 0.6) == (True, True)


def test_an_inverted_orientation_is_caught():
    def invert(state, _):
        return State(state.attitude * [[-1], [-1], [-1], [1]], state.rate, state.wheel_speeds)

    assert "does not follow its own rate" in fly(load_scenario("cubesat_3u"), invert)[0]


@pytest.mark.parametrize("name", RIGS)
@pytest.mark.parametrize("seed", range(4))
def test_no_push_and_no_wrong_inertia_is_taken_for_a_bad_sensor(name, seed):
    rng, scenario = np.random.default_rng(seed), load_scenario(name)
    craft, end = scenario.spacecraft, 700 * scenario.period
    heavier = {"plant.inertia": craft.inertia * rng.uniform(0.75, 1.3), "simulation.duration": end}
    direction = np.eye(3)[2] if seed % 2 else rng.normal(size=3)
    size = [0.5, 2.0, 5.0, 1.5][seed] * craft.max_torque[0] * direction[:, None]
    start, length = rng.uniform(0, 0.5) * end, rng.uniform(0.05, 0.5) * end

    def push(time):
        phase = (time - start) / length
        return size * (0 < phase < 1) * (np.sin(np.pi * phase) if seed > 1 else 1.0)

    assert fly(scenario.replace(heavier), push=push)[0] == ""
