"""Closed loops through sensors that lie, and through pushes that must not be taken for that."""

import json

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from spacecraft_mpc import load_scenario, simulate
from spacecraft_mpc.core.status import SensorFault, Status
from spacecraft_mpc.flight.sensor_watch import SensorWatch
from spacecraft_mpc.messages.mounting import Mounting
from spacecraft_mpc.model.signals import State
from spacecraft_mpc.simulation.loop import Loop
from support.firmware import Library, fly_export
from support.spacecraft import random_spacecraft

RIGS = ["cubesat_3u", "cubesat_6u", "noisy_testbed", "air_bearing", "turntable"]


def fly(scenario, distort=lambda state, time: state, push=lambda time: 0.0, is_beside=False):
    """The first complaint, and how full the fullest wheel was by then.

    With `is_beside`, the controller has no check, and one is stepped beside it as a node does.
    """
    flown = scenario.replace({"controller.check_sensors": not is_beside})
    loop, watch, time = Loop([flown]), SensorWatch(scenario, is_beside), 0.0
    measure, steady = loop.plant.measure, loop.plant.external_torque.copy()
    loop.plant.measure = lambda: distort(measure(), time)
    step = loop.plant.step
    loop.plant.step = lambda command, *rest: step(command * (not watch.wants_pause), *rest)
    for sample in loop:
        time = sample.time
        loop.plant.external_torque = steady + push(time)
        if cause := watch.add(sample.measured, sample.command):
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


def test_the_papers_formulation_is_checked_from_beside():
    scenario = load_scenario("rest_to_rest", {"reference.rpy": [0.8, -0.5, 1.0]})
    cause, fullest = fly(scenario, mounted(scenario, [180, 0, 0], "ned"), is_beside=True)
    assert ("wrong axes" in cause, fullest < 0.6) == (True, True)
    assert fly(scenario, is_beside=True)[0] == ""


@pytest.mark.parametrize("seed", range(8))
def test_any_spacecraft_whose_wheels_are_all_reversed_is_stopped(seed):
    scenario = random_spacecraft(seed)
    reversed_ = {"plant.wheel_axes": -scenario.spacecraft.wheel_axes.T}
    flight = simulate(scenario.replace(reversed_ | {"simulation.duration": 300 * scenario.period}))
    fill = np.min(scenario.spacecraft.max_momentum / scenario.spacecraft.max_torque)
    assert flight.status[-1] & Status.SENSOR_FAULT or fill < 30 * scenario.period
    assert not flight.torque[flight.status & Status.SENSOR_FAULT != 0].any()


def test_an_export_stops_a_spacecraft_with_swapped_axes_until_it_is_reset(tmp_path):
    scenario = load_scenario("cubesat_6u", {"simulation.duration": 30})
    swapped = scenario.replace({"plant.wheel_axes": scenario.spacecraft.wheel_axes.T[:, [1, 2, 0]]})
    flown = fly_export(swapped, tmp_path, events={140: lambda library: library.c.adcs_init()})
    assert flown.outputs[139].sensor_fault == SensorFault.IMU_MISALIGNED
    assert (flown.torques[60:140].any(), flown.torques[140].any()) == (False, True)
    assert flown.fullest < 0.6


@pytest.mark.parametrize("name", ["cubesat_3u", "cubesat_6u"])
@pytest.mark.parametrize("error", [2e-4, 3e-3])
def test_an_imu_that_freezes_on_the_target_is_caught_however_slowly_the_wheels_fill(name, error):
    scenario = load_scenario(name, {"reference.rpy": [0, 0, 0], "simulation.duration": 400})
    stuck = Rotation.from_rotvec([error, 0, 0]).as_quat()[:, None], np.zeros((3, 1))
    cause, fullest = fly(scenario, lambda state, _: State(*stuck, state.wheel_speeds))
    assert ("frozen" in cause, fullest < 0.15) == (True, True)


@pytest.mark.parametrize("share", [0.002, 0.02, 0.2])
def test_coarse_sensors_that_hold_still_against_a_slight_push_are_not_called_frozen(share):
    scenario = load_scenario("cubesat_3u", {"reference.rpy": [0, 0, 0], "simulation.duration": 300})
    craft = scenario.spacecraft
    lasts = 0.7 * craft.max_momentum[0] / (share * craft.max_torque[0])

    def coarse(state, _):
        attitude = np.round(state.attitude / 2e-4) * 2e-4
        return State(attitude, np.round(state.rate / 1e-3) * 1e-3, state.wheel_speeds)

    push = share * craft.max_torque[0] * np.eye(3)[:, :1]
    assert fly(scenario, coarse, lambda time: push * (time < lasts))[0] == ""


def test_the_undeclared_bias_of_a_cheap_gyro_does_not_stop_a_cubesat():
    bias = np.radians([[0.0], [1.0], [-0.8]])
    scenario = load_scenario("cubesat_6u", {"simulation.duration": 200})
    assert fly(scenario, lambda s, _: State(s.attitude, s.rate + bias, s.wheel_speeds))[0] == ""


def test_an_attitude_that_refreshes_slowly_is_not_called_incoherent():
    scenario, held = load_scenario("cubesat_6u"), []

    def slow(state, time):
        held[:] = held if round(time / scenario.period) % 20 else [state.attitude]
        return State(*held, state.rate, state.wheel_speeds)

    assert fly(scenario, slow)[0] == ""


def test_a_frozen_gyro_is_caught_though_zeros_part_its_trackers_frozen_samples(tmp_path):
    scenario = load_scenario("star_tracker")
    library, level, speeds = Library(scenario, tmp_path), np.eye(4)[3], np.zeros(4)
    stuck, craft = Rotation.from_rotvec([3e-4, 0, 0]).as_quat(), scenario.spacecraft
    for step in range(3000):
        torque = library.fly(stuck * (step % 5 == 0), np.array([2e-4, 0, 0]), speeds, level)
        speeds = speeds + torque * scenario.period / craft.wheel_inertia
    assert library.output.sensor_fault == SensorFault.IMU_FROZEN
    assert np.abs(speeds / craft.max_speed).max() < 0.15
