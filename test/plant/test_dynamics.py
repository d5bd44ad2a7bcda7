import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from spacecraft_mpc import InputError, Scenario, load_scenario, measure, simulate
from spacecraft_mpc.scenario.reading.torque_csv import TorqueSchedule, read_torques
from spacecraft_mpc.simulation.flying import simulate_open_loop
from support.spacecraft import absorbable_rate, random_spacecraft, stored_momentum
from support.tools import DATA


def fly_open_loop(torque, **values):
    schedule = TorqueSchedule(np.zeros(1), np.array([torque], dtype=float))
    return simulate_open_loop(Scenario({"simulation.duration": 20, **values}), schedule)


@pytest.mark.parametrize("name", ["pyramid_cubesat", "three_wheel", "tumble"])
def test_follows_basilisk_for_100_seconds(name):
    path = DATA / "basilisk" / f"{name}.csv"
    craft = json.loads(path.with_suffix(".json").read_text())
    table, count = np.loadtxt(path, delimiter=",", skiprows=1), len(craft["wheel_axes"])
    speeds = table[:, 8 : 8 + count]
    scenario = Scenario(
        {
            "spacecraft.inertia": craft["inertia_locked"],
            "wheels": {"axes": craft["wheel_axes"], "inertia": craft["wheel_inertias"]},
            "wheels.max_speed": 1e4,
            "plant.external_torque": craft["external_torque_body"],
            "initial": {"quaternion": table[0, 1:5], "rate": table[0, 5:8]},
            "initial.wheel_speeds": speeds[0],
            "simulation.duration": 100,
        }
    )
    flight = simulate_open_loop(scenario, read_torques(path, count))
    difference = Rotation.from_quat(flight.attitude).inv() * Rotation.from_quat(table[:, 1:5])
    assert difference.magnitude().max() < 1e-6
    assert flight.wheel_speeds == pytest.approx(speeds, abs=1e-6)


@given(st.integers(0, 10_000))
def test_momentum_is_conserved_through_saturation_and_friction(seed):
    scenario, rng = random_spacecraft(seed), np.random.default_rng(seed)
    craft = scenario.spacecraft
    scenario = scenario.replace(
        {
            "initial.rate": absorbable_rate(scenario, 1.0, rng),
            "initial.wheel_speeds": stored_momentum(scenario, 0.9, rng),
            "wheels.coulomb_friction": 0.1 * craft.max_torque,
            "simulation.duration": 20 * scenario.period,
        }
    )
    torques = 2 * craft.max_torque * rng.normal(size=(4, craft.wheel_count))
    flight = simulate_open_loop(
        scenario, TorqueSchedule(4.3 * scenario.period * np.arange(4), torques)
    )
    body = (
        flight.rate @ craft.inertia + flight.wheel_speeds * craft.wheel_inertia @ craft.wheel_axes.T
    )
    inertial = Rotation.from_quat(flight.attitude).apply(body)
    assert np.abs(inertial - inertial[0]).max() < 1e-7 * np.linalg.norm(inertial[0])
    assert np.all(np.abs(flight.torque) <= craft.max_torque * (1 + 1e-12))


def test_torque_and_speed_saturate():
    flight = fly_open_loop([5, -5, 0.01], **{"wheels.max_speed": 0.1})
    assert flight.torque[0].tolist() == [1, -1, 0.01]
    assert flight.wheel_speeds[-1, :2] == pytest.approx([0.1, -0.1], rel=1e-4)
    assert np.abs(flight.wheel_speeds).max() < 0.10001


def test_a_failed_motor_gives_no_torque_until_it_recovers():
    flight = fly_open_loop(
        [1, 1, 1], faults={"wheel_failure": {"wheel": 2, "time": 5, "duration": 3}}
    )
    dead = (flight.time >= 5) & (flight.time < 8)
    assert flight.torque[:, 1].tolist() == (~dead).tolist()
    assert flight.torque[:, [0, 2]].all()


def test_friction_stops_a_wheel_and_does_not_reverse_it():
    flight = fly_open_loop(
        [0, 0, 0], wheels={"coulomb_friction": 0.5}, initial={"wheel_speeds": [0.1, 0, 0]}
    )
    assert np.diff(flight.wheel_speeds[:3, 0]) == pytest.approx(-0.25 * (1 / 50 + 1 / 3000))
    assert flight.wheel_speeds[-10:, 0] == pytest.approx(0, abs=1e-12)


def test_a_runaway_is_refused_not_integrated_for_ever():
    with pytest.raises(InputError, match="external_torque"):
        fly_open_loop([0, 0, 0], plant={"external_torque": [1e9, 0, 0]})


@pytest.mark.parametrize("name", ["large_slew", "cubesat_6u"])
def test_basilisk_as_the_plant_settles_within_two_percent_of_ours(name):
    pytest.importorskip("Basilisk", reason="needs the basilisk extra")
    scenarios = [load_scenario(name, {"simulation.backend": b}) for b in ("builtin", "basilisk")]
    flights = list(map(simulate, scenarios))
    ours, theirs = (measure(*pair).settling_time for pair in zip(scenarios, flights, strict=True))
    assert theirs == pytest.approx(ours, rel=0.02)
    assert 0 < np.abs(flights[0].rate - flights[1].rate).max() < 1e-5
