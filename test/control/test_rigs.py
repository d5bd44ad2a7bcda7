"""Turntables and air bearings."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from spacecraft_mpc import load_scenario, measure, simulate
from support.spacecraft import assert_within_limits, errors


@pytest.mark.parametrize("name", ["turntable", "air_bearing", "star_tracker"])
def test_a_shipped_rig_meets_its_requirements(name, cli):
    status, output, error = cli("simulate", name)
    assert (status, error) == (0, ""), output


@pytest.mark.parametrize("wheels", [1, 2, 4])
def test_a_skewed_axis_is_turned_about_in_near_the_least_time(wheels):
    rng, axis = np.random.default_rng(wheels), np.array([1.0, -2.0, 2.0]) / 3
    axes = axis + 0.4 * rng.normal(size=(wheels, 3))
    scenario = load_scenario(
        "cubesat_6u",
        {
            "spacecraft.free_axis": axis,
            "wheels.axes": axes,
            "wheels.max_speed": 1e4,
            "reference.quaternion": Rotation.from_rotvec(2.5 * axis).as_quat(),
        },
    )
    craft, flight = scenario.spacecraft, simulate(scenario)
    torque = np.abs(axis @ craft.wheel_axes) @ craft.max_torque
    least = 2 * np.sqrt(2.5 * (axis @ craft.free_inertia @ axis) / torque)
    assert least - 1 < measure(scenario, flight).settling_time < 1.1 * least + 4 * scenario.period
    assert_within_limits(scenario, flight)
    assert np.abs(np.cross(flight.rate, axis)).max() < 1e-12


def test_a_turntable_finishes_on_its_second_wheel():
    changes = {"wheels.axes": [0, 0, 1, 0, 0.6, 0.8], "simulation.duration": 40}
    changes |= {"faults.wheel_failure": {"wheel": 1, "time": 0.5}}
    flight = simulate(load_scenario("turntable", changes))
    assert (flight.failed_wheels[-1], errors(flight)[-1] < 2e-3) == (1, True)


@pytest.mark.parametrize(
    ("name", "setting", "keys"),
    [
        ("turntable", "wheels.axes=[1,0,0]", "wheels.axes spacecraft.free_axis"),
        ("turntable", "reference.rpy_deg=[30,0,0]", "reference spacecraft.free_axis"),
        ("turntable", "initial.rate=[0.1,0,0]", "initial.rate spacecraft.free_axis"),
        ("turntable", "simulation.backend=basilisk", "simulation.backend spacecraft.free_axis"),
        (
            "turntable",
            "controller.formulation=paper",
            "spacecraft.free_axis controller.formulation",
        ),
        ("turntable", "wheels.torque_at_max_speed=1", "torque_at_max_speed wheels.max_torque"),
        ("star_tracker", "controller.arithmetic=float", "wheels.command controller.arithmetic"),
        ("star_tracker", "estimator.enabled=false", "faults.attitude_dropout estimator.enabled"),
    ],
)
def test_what_cannot_work_is_refused_by_name(name, setting, keys, cli):
    status, _, error = cli("simulate", name, "--set", setting)
    assert status == 2
    assert all(key in error for key in keys.split()), error
