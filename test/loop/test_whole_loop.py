"""NAME_fly, compiled from an export and given nothing but measurements and a target."""

import ctypes

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from spacecraft_mpc import load_scenario
from spacecraft_mpc.core.status import Status
from spacecraft_mpc.simulation.loop import Loop
from support.firmware import Library, fly_export
from support.spacecraft import eigenaxis_time, lasting, random_spacecraft

LEVEL, STILL = np.array([0.0, 0.0, 0.0, 1.0]), np.zeros(3)


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("wheel_failure", {"simulation.duration": 30}),
        ("sun_avoidance", {"simulation.duration": 25}),
        ("day_in_orbit", {"simulation.duration": 40}),
        ("noisy_testbed", {"simulation.duration": 15}),
        ("disturbance", {"simulation.duration": 150}),
        ("all_constraints", {"reference.rpy": [0.3, 0, 0.1], "governor.integral_gain": None}),
        ("sinusoid", {"controller.formulation": "flight", "simulation.duration": 100}),
        ("cubesat_6u", {"constraints.max_rpy": [2.5, 0.5, 1], "controller.horizon": 7}),
        ("cubesat_6u", {"initial.rate": [0.3, -0.2, 0.3], "controller.control_horizon": 4}),
    ],
)
def test_it_gives_the_torques_and_flags_of_simulate_bit_for_bit(name, changes, tmp_path):
    scenario = load_scenario(name, changes)
    library, torques = Library(scenario, tmp_path), set()
    for sample in Loop([scenario]):
        torque = library.follow(sample)
        if sample.measured.field is not None:
            dipoles = np.array(library.output.dipole[:3]) * (library.scale["dipole"] / 2**30)
            assert np.array_equal(dipoles, sample.command.dipoles[:, 0])
        assert np.array_equal(torque, sample.command.torque[:, 0])
        assert library.output.status == sample.command.status[0]
        assert library.output.governor_status == sample.governor_status[0]
        torques.add(torque[0])
    assert len(torques) > 10


# Those with a spread of a half are the hardest of 150: some of their wheels fill early.
@pytest.mark.parametrize(
    ("seed", "spread"), [(1, 0.15), (2, 0.15), *((seed, 0.5) for seed in (9, 17, 46, 59, 118, 133))]
)
def test_a_slew_takes_near_the_minimum_time(seed, spread, tmp_path):
    scenario = lasting(random_spacecraft(seed, spread=spread), slews=1.3, periods=30)
    flown = fly_export(scenario, tmp_path)
    assert flown.settling_steps() <= 1.10 * eigenaxis_time(scenario) / scenario.period + 4
    assert flown.fullest <= 1.001


def test_a_constant_disturbance_leaves_under_20_microradians(tmp_path):
    flown = fly_export(load_scenario("cubesat_6u"), tmp_path, disturbance=[2e-4, -1e-4, 1e-4])
    assert flown.errors[-100:].max() < 2e-5


@pytest.mark.parametrize("name", ["cubesat_6u", "large_slew"])
def test_a_target_that_turns_at_a_degree_a_second_is_caught_and_held(name, tmp_path):
    start, rate = Rotation.from_rotvec([0.3, -0.2, 0.1]), np.radians([0.6, -0.48, 0.64])

    def target_at(time):
        return (start * Rotation.from_rotvec(time * rate)).as_quat(), rate

    assert fly_export(load_scenario(name), tmp_path, target_at).errors[-100:].max() < 5e-5


@pytest.mark.parametrize("field", ["attitude", "reference_attitude"])
@pytest.mark.parametrize("length", [0.0, 0.85, 1.15])
@pytest.mark.parametrize("function", ["adcs_fly", "adcs_step"])
def test_a_quaternion_far_from_unit_length_gives_a_flag_and_no_torque(
    field, length, function, cubesat
):
    cubesat.c.adcs_init()
    assert cubesat.fly(LEVEL, STILL, np.zeros(4), [0.6, 0, 0, 0.8]).any()
    getattr(cubesat.input, field)[:] = [round(length * 2**29)] * 4
    getattr(cubesat.c, function)(ctypes.byref(cubesat.input), ctypes.byref(cubesat.output))
    assert (cubesat.output.status, any(cubesat.output.torque)) == (Status.INVALID_INPUT, False)
    assert cubesat.fly(0.95 * LEVEL, STILL, np.zeros(4), [0.63, 0, 0, 0.84]).any()
    assert not cubesat.output.status & ~Status.SATURATED


def test_that_torque_falls_no_faster_than_its_rate_limit(tmp_path):
    library = Library(load_scenario("cubesat_6u", {"wheels.max_torque_rate": 2e-3}), tmp_path)
    attitudes = [LEVEL] * 4 + [0.0 * LEVEL] * 5
    torques = [library.fly(q, STILL, np.zeros(4), [0.6, 0, 0, 0.8]) for q in attitudes]
    assert np.abs(torques[3]).max() > 1e-3
    assert np.abs(np.diff(torques, axis=0)).max() <= 4e-4
    assert not torques[-1].any()


def test_init_resets_the_governor_too(cubesat):
    def torques():
        cubesat.c.adcs_init()
        return [cubesat.fly(LEVEL, STILL, np.zeros(4), [0.01, 0, 0, 1]) for _ in range(20)]

    assert np.array_equal(torques(), torques())


@pytest.fixture(scope="module")
def cubesat(tmp_path_factory):
    return Library(load_scenario("cubesat_6u"), tmp_path_factory.mktemp("cubesat"))
