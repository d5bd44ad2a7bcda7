"""The flight formulation's promises, in fixed point and with default tuning."""

import numpy as np
import pytest
from scipy.linalg import null_space
from scipy.spatial.transform import Rotation

from spacecraft_mpc import load_scenario, measure, simulate
from support.spacecraft import (
    absorbable_rate,
    assert_within_limits,
    eigenaxis_time,
    errors,
    lasting,
    random_spacecraft,
    stored_momentum,
)

SHIPPED = ["large_slew", "cubesat_3u", "cubesat_6u"]


def spacecraft(choice):
    return load_scenario(choice) if choice in SHIPPED else random_spacecraft(choice)


def fly(scenario):
    flight = simulate(scenario)
    assert_within_limits(scenario, flight)
    assert not flight.failed_wheels.any()
    return flight


def assert_near_minimum_time(scenario):
    flight = fly(lasting(scenario, slews=1.3, periods=30))
    attitudes = Rotation.from_quat(flight.attitude)
    settled = flight.time[np.flatnonzero(errors(flight) > 1e-3)[-1] + 1]
    assert settled <= 1.10 * eigenaxis_time(scenario) + 4 * scenario.period
    travelled = (attitudes[:-1].inv() * attitudes[1:]).magnitude().sum()
    assert travelled < 1.01 * errors(flight)[0]  # the short way, and no overshoot worth 1%


@pytest.mark.parametrize("choice", [*SHIPPED, *range(30)])
def test_rest_to_rest_takes_near_the_minimum_time(choice):
    assert_near_minimum_time(spacecraft(choice))


def test_heavy_wheels_that_fill_in_one_period_use_their_whole_speed_range():
    wheels = {"inertia": 1e-3, "max_speed": 8.0, "max_torque": 8e-3}
    assert_near_minimum_time(
        load_scenario("cubesat_6u", {"wheels": wheels, "controller.period": 1})
    )


@pytest.mark.parametrize("choice", ["cubesat_6u", 3])
@pytest.mark.parametrize(
    "target",
    [(1, 0, 0, 0), (0, 0.6, -0.8, 0), (0, 0.7071, 0, 0.7071), (0, 0.7071, 0, -0.7071),
     (-0.1, -0.2, -0.3, -0.927), (0.003, 0, 0.002, 1)],
)  # fmt: skip
def test_half_turns_poles_either_sign_and_tiny_slews(choice, target):
    start = {"initial.rpy": [0, 0, 0], "reference.quaternion": target}
    assert_near_minimum_time(spacecraft(choice).replace(start))


@pytest.mark.parametrize("choice", ["cubesat_6u", *range(5)])
@pytest.mark.parametrize("upset", ["torque", "momentum", "tumble", "heavier", "lighter"])
def test_final_error_is_under_20_microradians(choice, upset):
    scenario, rng = lasting(spacecraft(choice), slews=3.5, periods=250), np.random.default_rng(1)
    inertia = scenario.spacecraft.inertia
    filling = inertia @ absorbable_rate(scenario, 0.5, rng) / scenario["simulation.duration"]
    upsets = {
        "torque": {"plant.external_torque": filling},
        "momentum": {"initial.wheel_speeds": stored_momentum(scenario, 0.3, rng)},
        "tumble": {"initial.rate": absorbable_rate(scenario, 0.8, rng)},
        "heavier": {"plant.inertia": 1.2 * inertia},
        "lighter": {"plant.inertia": 0.8 * inertia},
    }
    flight = fly(scenario.replace(upsets[upset]))
    assert errors(flight)[-20:].max() < 2e-5
    if upset != "tumble":
        assert measure(scenario, flight).overshoot < 0.03


@pytest.mark.parametrize(
    "start", [{"initial.rate": [0.06, -0.07, 0.07]}, {"initial.wheel_speeds": [3, 3, -3]}]
)
def test_a_gyroscopic_torque_far_above_the_wheels_own_is_overcome_without_alarm(start):
    flight = fly(load_scenario("large_slew", start | {"simulation.duration": 1100}))
    assert errors(flight)[-1] < 2e-5


def test_the_integral_is_what_removes_the_offset_of_a_torque():
    loaded = {"plant.external_torque": [0.3, 0, 0], "reference.rpy": [0, 0, 0]}
    scenario = load_scenario("large_slew", loaded)
    assert errors(fly(scenario))[-1] < 1e-6
    assert errors(fly(scenario.replace({"governor.integral_gain": 0})))[-1] > 2e-4


@pytest.mark.parametrize("seed", range(5))
def test_a_torque_rate_limit_holds(seed):
    scenario = lasting(random_spacecraft(seed), slews=2, periods=300)
    rate = scenario.spacecraft.max_torque / scenario.period / (1.5 + seed)
    assert errors(fly(scenario.replace({"wheels.max_torque_rate": rate})))[-1] < 2e-5


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("heaviness", [0.8, 1.0, 1.2])
def test_a_body_rate_limit_is_used_and_holds(seed, heaviness):
    scenario = lasting(random_spacecraft(seed), slews=4, periods=150)
    limit = 0.4 * np.abs(simulate(lasting(scenario, 1, 0)).rate).max()
    inertia = heaviness * scenario.spacecraft.inertia
    flight = fly(scenario.replace({"constraints.max_rate": limit, "plant.inertia": inertia}))
    assert np.abs(flight.rate).max() > 0.95 * limit
    assert errors(flight)[-1] < 2e-5


@pytest.mark.parametrize("seed", range(6))
def test_the_zone_holds_between_its_corners_and_through_a_change_of_mind(seed):
    scenario, rng = (
        lasting(random_spacecraft(seed), slews=6, periods=400),
        np.random.default_rng(seed),
    )
    zone = rng.uniform(0.3, 1.2, 3)
    start, first, second = 0.97 * zone * rng.choice([-1, 1], (3, 3))
    changes = {
        "constraints.max_rpy": zone,
        "initial.rpy": start,
        "reference.rpy": first,
        "reference.waypoints": {"times": [0.5 * eigenaxis_time(scenario)], "rpy": second},
        "plant.inertia": scenario.spacecraft.inertia * (1.0, 1.2, 0.8)[seed % 3],
    }
    assert errors(fly(scenario.replace(changes)))[-1] < 2e-5


def test_the_sinusoid_is_tracked_ten_times_better_than_by_the_paper():
    flights = [
        fly(load_scenario("sinusoid", {"controller.formulation": f})) for f in ("flight", "paper")
    ]
    flight_rms, paper_rms = (np.sqrt(np.mean(errors(flight) ** 2)) for flight in flights)
    assert flight_rms < paper_rms / 10
    assert errors(flights[0])[200:].max() < 1e-5


@pytest.mark.parametrize("wheels", [4, 6, 8])
def test_null_space_wheel_speed_dies_out(wheels):
    scenario = lasting(random_spacecraft(wheels, wheels, spread=0.0), slews=3, periods=200)
    craft = scenario.spacecraft
    null = null_space(craft.wheel_axes)
    flight = fly(scenario.replace({"initial.wheel_speeds": 0.2 * craft.max_speed * null[:, 0]}))
    assert np.abs(flight.wheel_speeds[-1] @ null).max() < 1e-3 * craft.max_speed[0]


@pytest.mark.parametrize("choice", ["noisy_testbed", 0, 2, 4])
def test_noise_delay_and_friction_give_neither_jitter_nor_chatter_nor_alarm(choice):
    if choice == "noisy_testbed":
        scenario = load_scenario(choice)
    else:
        scenario = lasting(random_spacecraft(choice), slews=3, periods=1200)
        craft, gyro = scenario.spacecraft, 1e-5 / scenario.period
        sensors = {"attitude_noise": 1e-4, "rate_noise": gyro, "rate_bias": gyro, "delay": 1}
        sensors["wheel_speed_noise"] = sensors["wheel_speed_resolution"] = 1e-3 * craft.max_speed[0]
        friction = {"coulomb_friction": 0.03 * craft.max_torque}
        scenario = scenario.replace({"sensors": sensors, "wheels": friction})
    flight = fly(scenario)
    assert np.sqrt(np.mean(errors(flight)[-400:] ** 2)) < 1.5 * scenario["sensors.attitude_noise"]
    assert np.all(
        np.diff(flight.torque[-400:], axis=0).std(axis=0) < 0.06 * scenario.spacecraft.max_torque
    )


@pytest.mark.parametrize(
    "override",
    [
        {"controller.horizon": 20},
        {"controller.control_horizon": 1},
        {"controller.control_horizon": 4},
        {"controller.solver": "gpd"},
        {"controller.fraction_bits": 12},
        {"controller.flight.bandwidth": 0.5},
        {"controller.flight.damping": 2},
        {"controller.flight.null_weight": 0.1},
        {"controller.flight.null_gain": 0},
        {"controller.flight.rate_range": 1},
        {"controller.solver_unit": 4},
        {"governor.torque_fraction": 0.7},
    ],
    ids=lambda override: "-".join(map(str, *override.items())),
)
def test_each_override_takes_effect_and_still_flies(override):
    scenario = load_scenario("cubesat_6u", {"simulation.duration": 40})
    flight = fly(scenario.replace(override))
    assert not np.array_equal(flight.torque, simulate(scenario).torque)
    assert errors(flight)[-1] < 1e-4
