import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from spacecraft_mpc import load_scenario, simulate
from spacecraft_mpc.core.status import GovernorStatus
from spacecraft_mpc.guidance.targets import Targets
from spacecraft_mpc.messages.preview import Preview
from spacecraft_mpc.simulation.blocks import as_blocks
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
            loop.targets = Targets([scenario.replace({"reference.quaternion": target})])
    flight = record(scenario, as_blocks(samples, 64))
    assert_within_limits(scenario, flight)
    assert not flight.governor_status.any()
    tracking = Rotation.from_quat(flight.reference).inv() * Rotation.from_quat(flight.attitude)
    assert tracking.magnitude().max() < 2e-4
    assert flight.target[-1] == pytest.approx(target)
    assert errors(flight)[-1] < 2e-5


def test_the_reference_is_one_consistent_motion_that_comes_true():
    scenario = load_scenario("cubesat_6u", {"governor.integral_gain": 0, "simulation.duration": 25})
    previews = [Preview.of(sample.reference, scenario.period) for sample in Loop([scenario])]
    for now, later in zip(previews, previews[4:], strict=False):
        rates, accelerations = now.rate.T, now.acceleration.T
        assert np.diff(rates, axis=0) == pytest.approx(accelerations[:-1] * 0.2, abs=1e-12)
        points = Rotation.from_quat(now.attitude.T)
        turns = (points[:-1].inv() * points[1:]).as_rotvec()
        assert turns == pytest.approx(0.1 * (rates[:-1] + rates[1:]), abs=1e-12)
        assert now.attitude[:, 4] == pytest.approx(later.attitude[:, 0], abs=1e-6)


@pytest.mark.parametrize("heaviness", [0.8, 1.2])
@pytest.mark.parametrize(
    ("zone", "start", "end"),
    [
        ([0.3, 0.3, 3.0], [0, 0, -2.9], [0.2, -0.2, 2.9]),  # the short way is through a wall
        ([3.0, 1.2, 3.0], [-2.9, 1.1, 2.9], [2.9, -1.1, -2.9]),
        ([1.5, 0.1, 1.5], [-1.45, 0.09, -1.45], [1.45, 0.09, 1.45]),
        ([3.1415, 0.4, 3.1415], [3.0, 0.35, -3.0], [-1.0, 0.35, 1.0]),  # pitch alone has walls
    ],
)
def test_a_zone_of_any_width_is_crossed_from_within(zone, start, end, heaviness):
    changes = {"constraints.max_rpy": zone, "initial.rpy": start, "reference.rpy": end}
    scenario = load_scenario("cubesat_6u", changes | {"simulation.duration": 160})
    scenario = scenario.replace({"plant.inertia": heaviness * scenario.spacecraft.inertia})
    flight = simulate(scenario)
    assert not np.any(flight.governor_status & GovernorStatus.OUTSIDE_ZONE)
    assert np.abs(Rotation.from_quat(flight.attitude).as_euler("xyz")[:, 1]).max() <= zone[1]
    assert errors(flight)[-1] < 2e-5


def test_a_moving_target_that_leaves_the_zone_is_followed_along_the_wall():
    swinging = {"amplitude": [0.5, 0.1, 0.1], "period": [60, 25, 40]}
    changes = {"reference": {"rpy": [0, 0, 0], "sinusoid": swinging}, "constraints.max_rpy": 0.3}
    scenario = load_scenario("cubesat_6u", changes | {"simulation.duration": 40})
    flight = simulate(scenario)
    assert_within_limits(scenario, flight)
    flown, asked = (Rotation.from_quat(q).as_euler("xyz") for q in (flight.attitude, flight.target))
    assert flight.governor_status[90] == GovernorStatus.TARGET_OUTSIDE_ZONE
    assert flown[90] == pytest.approx([0.294, *asked[90, 1:]], abs=1e-4)
    assert errors(flight)[165] < 5e-5


def test_a_target_that_is_too_fast_is_named_and_breaks_no_limit():
    swinging = {"reference.sinusoid": {"amplitude": 1, "period": 20}, "constraints.max_rate": 0.1}
    scenario = load_scenario("cubesat_6u", swinging | {"simulation.duration": 30})
    flight = simulate(scenario)
    assert_within_limits(scenario, flight)
    assert np.any(flight.governor_status & GovernorStatus.TARGET_TOO_FAST)


@pytest.mark.parametrize(("name", "period"), [("cubesat_3u", 0.002), ("cubesat_6u", 2.0)])
def test_the_plan_comes_to_exact_rest_at_any_period(name, period):
    changes = {"controller.period": period, "reference.rpy": [0.02, -0.01, 0.03]}
    changes |= {"governor.integral_gain": 0, "simulation.duration": 3 + 30 * period}
    *_, last = Loop([load_scenario(name, changes)])
    assert not last.reference.rate.any()
    assert not last.reference.acceleration.any()
    assert last.reference.attitude == pytest.approx(last.target.attitude, abs=5e-9)
