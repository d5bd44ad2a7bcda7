import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from spacecraft_mpc import load_scenario, simulate
from spacecraft_mpc.simulation.flying import record
from spacecraft_mpc.simulation.loop import Loop
from support.spacecraft import assert_within_limits, errors


@pytest.mark.parametrize("formulation", ["flight", "paper"])
def test_waypoints_are_reached_in_turn(formulation):
    points = [[0.02, 0, 0], [0, 0.03, -0.02]]
    changes = {
        "reference.waypoints": {"times": [60, 120], "rpy": points},
        "simulation.duration": 180,
    }
    flight = simulate(
        load_scenario("rest_to_rest", changes | {"controller.formulation": formulation})
    )
    rpy = Rotation.from_quat(flight.attitude).as_euler("xyz")
    assert rpy[[120, 240, 360]] == pytest.approx(np.array([[0.08, -0.03, -0.1], *points]), abs=2e-4)


def test_sinusoids_add_to_each_axis_of_the_target():
    changes = {"reference.rpy": [0.1, 0, 0], "reference.sinusoid.phase_deg": [0, 90, 0]}
    flight = simulate(load_scenario("sinusoid", changes | {"simulation.duration": 50}))
    angle = 2 * np.pi * flight.time[:, None] / [200, 120, 160] + [0, np.pi / 2, 0]
    expected = [0.1, 0, 0] + np.sin(angle) * [0.08, 0.05, 0.1]
    assert Rotation.from_quat(flight.target).as_euler("xyz") == pytest.approx(expected)


def test_a_live_target_in_mid_slew_is_taken_up_without_a_jump():
    scenario = load_scenario("cubesat_6u")
    loop, target = Loop([scenario]), Rotation.from_euler("xyz", [-1, 0.3, 0.5]).as_quat()
    samples = []
    for sample in loop:
        samples.append(sample)
        if len(samples) == 30:
            loop.governor.command(target[:, None])
    flight = record(scenario, samples)
    assert_within_limits(scenario, flight)
    assert not flight.governor_status.any()
    tracking = Rotation.from_quat(flight.reference).inv() * Rotation.from_quat(flight.attitude)
    assert tracking.magnitude().max() < 2e-4
    assert flight.target[-1] == pytest.approx(target)
    assert errors(flight)[-1] < 2e-5


def test_the_reference_is_one_consistent_motion_that_comes_true():
    scenario = load_scenario("cubesat_6u", {"governor.integral_gain": 0, "simulation.duration": 25})
    references = [sample.reference for sample in Loop([scenario])]
    for now, later in zip(references, references[4:], strict=False):
        rates, accelerations = now.rate[..., 0].T, now.acceleration[..., 0].T
        assert np.diff(rates, axis=0) == pytest.approx(accelerations[:-1] * 0.2, abs=1e-12)
        points = Rotation.from_quat(now.attitude[..., 0].T)
        turns = (points[:-1].inv() * points[1:]).as_rotvec()
        assert turns == pytest.approx(0.1 * (rates[:-1] + rates[1:]), abs=1e-12)
        assert np.array_equal(now.attitude[:, 4], later.attitude[:, 0])
