"""Magnetorquers, on the figures of the best-tuned classical laws."""

import csv

import numpy as np
import pytest

from spacecraft_mpc import load_scenario, measure, simulate
from spacecraft_mpc.core.status import GovernorStatus, Status
from support.firmware import Library
from support.orbits import ORBITS, dump, recovery, with_torquers
from support.spacecraft import errors, random_spacecraft, stored_momentum

LOADED = {"initial.wheel_speeds": [300, -100, 200, 50]}


@pytest.mark.parametrize(("name", "best"), [("iss", 4371), ("sso", 5581)])
def test_momentum_is_dumped_in_time_without_disturbing_the_pointing(name, best):
    seconds, degrees = dump(name)
    assert 0 < seconds < 1.05 * best
    assert degrees < 0.01


@pytest.mark.parametrize("name", ORBITS)
@pytest.mark.parametrize("axis", [(1, 1, 1), (1, 0, 0), (0, 1, 0)])
def test_a_tumble_of_50_degrees_a_second_is_recovered_within_9000_s(name, axis):
    assert recovery(name, axis) < 9000


def test_the_controller_is_told_their_torque():
    scenario = with_torquers("iss", 20, **LOADED, **{"governor.integral_gain": 0})
    flight = simulate(scenario.replace({"plant.gravity_gradient": False}))
    torque = np.cross(flight.dipoles[-1], flight.field[-1])
    untold = np.linalg.norm(np.linalg.solve(scenario.spacecraft.inertia, torque)) / 2.0**2
    assert errors(flight)[-1] < 0.02 * untold


@pytest.mark.parametrize(
    "old",
    [
        {"sensors.delay": 3, "wheels.time_constant": 0.6},
        {"faults.wheel_failure": {"wheel": 1, "time": 100}, "wheels.coulomb_friction": 2e-5},
        {"wheels": {"command": "speed", "time_constant": 0.2}},
        {"sensors": {"attitude_period": 1.0, "attitude_noise": 2e-5, "rate_bias_deg": 0.05}},
        {
            "magnetorquers": {
                "axes": [1, 0, 0, 0, 1, 0, 0, 0, 1, 1, 1, 1],
                "max_dipole": [1, 0.3, 0.2, 5],
            }
        },
        {"sensors.field_noise": 2e-6, "wheels.max_torque_rate": 4e-3},
    ],
    ids=["late", "failure", "speeds", "estimator", "skew", "noise"],
)
def test_they_recover_a_tumble_beside_every_older_feature(old):
    tumble = {"initial.rate_deg": [30, -10, 20], "reference.pointing.target": "nadir"}
    scenario = with_torquers("sso", 8000, **tumble).replace(old)
    flight = simulate(scenario)
    assert np.all(np.abs(flight.dipoles) <= scenario.torquers[1])
    assert np.abs(flight.wheel_speeds[-1]).max() < 0.15 * 628
    assert errors(flight)[-1000:].max() < 3e-4


@pytest.mark.parametrize("seed", range(3))
def test_the_derived_gain_suits_any_spacecraft(seed):
    scenario = random_spacecraft(seed)
    craft, speeds = scenario.spacecraft, stored_momentum(scenario, 0.5, np.random.default_rng(seed))
    changes = {
        "orbit": {"altitude": 6e5, "inclination": 0.6 + seed / 2},
        "simulation.duration": 9000,
    }
    changes |= {"magnetorquers.max_dipole": 30 * craft.max_momentum.mean()}
    flight = simulate(scenario.replace(changes | {"initial.wheel_speeds": speeds}))
    assert np.abs(flight.wheel_speeds[-1] / craft.max_speed).max() < 0.1
    assert errors(flight)[-1] < 1e-4


def test_the_export_gives_no_dipole_without_a_field(tmp_path):
    library, level = Library(with_torquers("iss", 10), tmp_path), np.array([0.0, 0.0, 0.0, 1.0])
    for field, is_usable in [(3e-5, True), (0.0, False), (3e-4, False), (1e-8, False)]:
        library.fly(level, np.zeros(3), np.full(4, 300.0), level, field=np.array([field, 0, 0]))
        assert (any(library.output.dipole), not library.output.status & Status.NO_FIELD) == (
            is_usable,
        ) * 2


def test_the_shipped_day_tells_its_story(cli, tmp_path):
    scenario = load_scenario("day_in_orbit")
    flight = simulate(scenario)
    assert flight.governor_status[0] & GovernorStatus.TUMBLING
    assert 0 < measure(scenario, flight).cone_margins[0] < 0.05
    in_the_pass = (flight.time > 6100) & (flight.time < 6740)
    assert errors(flight)[in_the_pass].max() < 1e-5
    assert (
        cli("simulate", "day_in_orbit", "--set", "simulation.duration=1", "--csv", "-")[1]
        .split()[0]
        .endswith("residual,rx,ry,rz,bx,by,bz,dipole_1,dipole_2,dipole_3")
    )
    assert cli("campaign", "day_in_orbit", "--runs", 2, "--jobs", 1, "--out", tmp_path)[0] == 0
    assert len(list(csv.DictReader((tmp_path / "runs.csv").read_text().splitlines()))) == 2
    assert "dipoles are within their limits" in cli("certify", "day_in_orbit")[1]
