"""Cones, held by the core alone: `governor.path: eigenaxis` gives it nothing but the target."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from spacecraft_mpc import InputError, load_scenario, measure, simulate
from spacecraft_mpc.core.status import GovernorStatus
from spacecraft_mpc.simulation.loop import Loop
from support.cones import (
    HARDSHIPS,
    cone_margins,
    dispersed_starts,
    hard_flight,
    planned_blind,
    with_cones,
)
from support.firmware import fly_export
from support.spacecraft import assert_within_limits, errors

MARGIN = 0.01


def cubesat(kind="keep_out", body=(1, 0, 0), direction=(0, 1, 0), angle=0.5, **changes):
    cone = {"body": body, "direction": direction, "angle": angle}
    alone = {"governor.path": "eigenaxis", "reference.rpy": [0, 0, 2.6]}
    return load_scenario("cubesat_6u", alone | {f"constraints.{kind}": cone} | changes)


@pytest.mark.parametrize("path", ["eigenaxis", "fastest"])
@pytest.mark.parametrize("hardship", HARDSHIPS)
@pytest.mark.parametrize("seed", [6, 9, 12])
def test_no_cone_is_entered_and_the_slew_ends_or_says_why(path, hardship, seed):
    scenario = hard_flight(hardship, seed, path)
    flight = simulate(scenario)
    assert cone_margins(scenario, flight.attitude).min() > 0
    excuses = GovernorStatus.DEAD_END | GovernorStatus.TARGET_IN_CONE
    assert errors(flight)[-1] < 1e-3 or flight.governor_status[-1] & excuses


def test_making_room_at_one_cone_never_takes_the_plan_into_another():
    scenario = dispersed_starts(32, count=64)[-1]  # it starts within the berth of a keep-in cone
    assert cone_margins(scenario, simulate(scenario).attitude).min() > MARGIN / 4


def test_a_declared_delay_is_not_taken_for_a_longer_one_beside_a_cone():
    scenario = dispersed_starts(48, count=96)[-1]
    assert not any(sample.command.latency[0] for sample in Loop([scenario]))


@pytest.mark.parametrize(("seed", "run"), [(302, 14), (336, 50), (680, 9), (948, 20)])
def test_a_wrong_inertia_behind_a_long_delay_enters_no_cone(seed, run):
    scenario = dispersed_starts(seed, count=run + 1)[run]
    assert scenario["sensors.delay"] == 3
    assert cone_margins(scenario, simulate(scenario).attitude).min() > MARGIN / 4


@pytest.mark.parametrize("seed", [2014, 2033])
def test_a_planned_path_with_a_wrong_inertia_and_a_long_delay_enters_no_cone(seed):
    scenario = planned_blind(seed)
    assert cone_margins(scenario, simulate(scenario).attitude).min() > 0


def test_a_cone_that_is_dead_ahead_is_gone_round():
    scenario = cubesat(**{"spacecraft.inertia": [0.1, 0.1, 0.1]})
    flight = simulate(scenario)
    assert 0 < cone_margins(scenario, flight.attitude).min() < 0.05
    assert errors(flight)[-1] < 1e-5
    assert not flight.governor_status.any()


@pytest.mark.parametrize(("kind", "angle", "yaw"), [("keep_out", 0.5, 1.3), ("keep_in", 1.8, -0.7)])
def test_a_target_in_a_cone_gives_the_nearest_attitude_allowed_and_a_flag(kind, angle, yaw):
    scenario = cubesat(kind, angle=angle, **{"reference.rpy": [0.4, 0.1, yaw]})
    flight = simulate(scenario)
    depth = -cone_margins(scenario, flight.target[-1:])[0, 0]
    assert errors(flight)[-1] == pytest.approx(depth + MARGIN, abs=1e-4)
    assert flight.governor_status[-1] == GovernorStatus.TARGET_IN_CONE
    assert cone_margins(scenario, flight.attitude).min() > 0


def test_a_target_between_two_cones_that_overlap_is_put_where_their_edges_meet():
    directions = [[0.3, 1, 0], [-0.3, 1, 0]]
    scenario = cubesat(direction=directions, **{"reference.rpy": [0, 0, np.pi / 2]})
    flight = simulate(scenario)
    assert errors(flight)[-1] == pytest.approx(np.arccos(np.cos(0.51) * np.hypot(1, 0.3)), abs=0.03)


@pytest.mark.parametrize("path", ["eigenaxis", "fastest"])
@pytest.mark.parametrize("yaw", [1.3, np.pi / 2], ids=["off-centre", "on-the-axis"])
def test_a_start_in_a_cone_leaves_by_the_shortest_way(yaw, path):
    scenario = cubesat(**{"initial.rpy": [0, 0, yaw], "governor.path": path})
    flight = simulate(scenario)
    margins = cone_margins(scenario, flight.attitude)[:, 0]
    out = np.argmax(margins > 0)
    turns = Rotation.from_quat(flight.attitude[: out + 1])
    assert (turns[:-1].inv() * turns[1:]).magnitude().sum() < 1.02 * (margins[out] - margins[0])
    assert np.array_equal(flight.governor_status & GovernorStatus.IN_CONE != 0, margins < 0)
    assert errors(flight)[-1] < 1e-5
    assert measure(scenario, flight).cone_margins[0] > 0


def test_a_start_in_a_pocket_between_three_cones_finds_the_way_out():
    start = [0.6037, -0.1604, 0.1415, 0.7680]
    directions = [[1, 0.4, 0], [1, -0.4, 0], [1, 0, 0.6]]
    ends = {"initial.quaternion": start, "reference.rpy": [0, -1.4, 0]}
    scenario = cubesat(direction=directions, angle=np.radians(30), **ends)
    flight = simulate(scenario)
    out = np.argmax(cone_margins(scenario, flight.attitude).min(axis=1) > 0)
    way = Rotation.from_quat(start).inv() * Rotation.from_quat(flight.attitude[out])
    assert 0 < np.degrees(way.magnitude()) < 34
    assert errors(flight)[-1] < 1e-5


@pytest.mark.parametrize("seed", range(4))
def test_among_eight_cones_no_allowed_attitude_is_nearer_to_a_barred_target(seed):
    scenario = with_cones(load_scenario("cubesat_6u", {"governor.path": "eigenaxis"}), seed, 6, 2)
    samples = Rotation.random(40_000, random_state=seed).as_quat()
    margins = cone_margins(scenario, samples)
    target = samples[np.argmax((margins < -0.1).sum(axis=1))]
    allowed = samples[margins.min(axis=1) > MARGIN]
    nearest = allowed[np.abs(allowed @ target).argmax()]
    ends = {"initial.quaternion": nearest, "reference.quaternion": target}
    error = errors(simulate(scenario.replace(ends)))
    assert error[-1] < error[0] + 0.01


def test_a_still_target_in_a_margin_raises_the_flag_too():
    flight = simulate(cubesat(**{"reference.rpy": [0, 0, np.pi / 2 - 0.504]}))
    assert flight.governor_status[-1] == GovernorStatus.TARGET_IN_CONE


@pytest.mark.parametrize("path", ["eigenaxis", "fastest"])
@pytest.mark.parametrize("yaw", [-130, -95])
def test_a_slow_spacecraft_brakes_for_where_a_moving_cone_will_be(path, yaw):
    slow = {"spacecraft.inertia": [2.2, 2.4, 2.0], "simulation.duration": 300}
    cone = {"constraints.keep_out": {"body": [1, 0, 0], "source": "nadir", "angle_deg": 70}}
    ends = {"initial.rpy_deg": [0, 0, 30], "reference.rpy_deg": [0, 0, yaw]}
    changes = slow | cone | ends | {"orbit.altitude": 5e5, "governor.path": path}
    flight = simulate(load_scenario("cubesat_6u", changes))
    axes = Rotation.from_quat(flight.attitude).apply([1, 0, 0])
    cosines = -(axes * flight.position).sum(axis=1) / np.linalg.norm(flight.position, axis=1)
    assert 70 < np.degrees(np.arccos(cosines.max())) < 72


def test_a_dead_end_raises_a_flag_and_comes_to_rest_but_the_planner_goes_round():
    scenario = cubesat(direction=[[0, 1, 0.4], [0, 1, -0.4]], **{"simulation.duration": 150})
    flight = simulate(scenario)
    assert np.all(flight.governor_status[-200:] == GovernorStatus.DEAD_END)
    assert np.abs(flight.torque[-50:]).max() < 0.05 * 2e-3
    assert cone_margins(scenario, flight.attitude).min() > 0
    assert errors(simulate(scenario.replace({"governor.path": "fastest"})))[-1] < 1e-5


@pytest.mark.parametrize("path", ["eigenaxis", "fastest"])
@pytest.mark.parametrize(
    "old",
    [
        {"constraints.max_rpy_deg": [150, 80, 120]},
        {"faults.wheel_failure": {"wheel": 2, "time": 6.0}},
        {"wheels.max_torque_rate": 4e-3},
        {"constraints.max_rate": 0.08},
        {"initial.wheel_speeds": [200, 100, -50, 150]},
        {"wheels": {"command": "speed", "time_constant": 0.3, "torque_at_max_speed": 1e-3}},
        {"sensors": {"attitude_period": 1.0, "attitude_noise": 1e-4, "rate_bias_deg": 0.05}},
        {"controller.arithmetic": "float"},
    ],
    ids=["zone", "failure", "torque-rate", "rate", "momentum", "drives", "estimator", "float"],
)
def test_cones_go_with_every_older_feature(old, path):
    scenario = load_scenario(
        "sun_avoidance", old | {"governor.path": path, "simulation.duration": 120}
    )
    flight = simulate(scenario)
    assert_within_limits(scenario, flight)
    assert cone_margins(scenario, flight.attitude).min() > 0
    assert errors(flight)[-1] < 1e-3


def test_a_target_that_sweeps_through_a_cone_is_followed_round_it():
    swing = {"amplitude": [0, 0.1, 2.4], "period": [100, 31, 90]}
    scenario = cubesat(**{"reference.rpy": [0, 0, 0], "reference.sinusoid": swing})
    flight = simulate(scenario)
    assert cone_margins(scenario, flight.target).min() < -0.3
    assert cone_margins(scenario, flight.attitude).min() > 0
    assert errors(flight)[-1] < 1e-3


def test_eight_cones_are_held_by_the_export_on_a_plant_that_is_not_ours(tmp_path):
    scenario = with_cones(load_scenario("cubesat_6u"), 3, 6, 2)
    assert len(scenario.cones) == 8
    assert 0 < cone_margins(scenario, fly_export(scenario, tmp_path).attitudes).min() < 0.1


def test_firmware_moves_a_cone_and_the_instrument_gives_way(tmp_path):
    scenario, level = cubesat(), [0.0, 0.0, 0.0, 1.0]

    def sun(time):
        return Rotation.from_euler("z", 0.8 - 0.01 * time).apply([1, 0, 0.1])

    flown = fly_export(
        scenario, tmp_path, lambda t: (level, np.zeros(3), np.zeros(3), 0.5 * sun(t))
    )
    axes = Rotation.from_quat(flown.attitudes).apply([1, 0, 0])
    suns = np.array([sun(step * scenario.period) for step in range(len(axes))]) / np.hypot(1, 0.1)
    assert np.arccos((axes * suns).sum(axis=1)).min() > 0.5
    assert flown.errors.max() > 0.35


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"constraints.keep_out.angle": None}, "keep_out.angle: is needed"),
        ({"constraints.keep_out.direction": [0, 0, 0]}, "direction: cone 1 needs one"),
        ({"constraints.keep_out": {"angle": [1, 1, 1], "body": [1, 0, 0] * 2}}, "2 entries for 3"),
        ({"constraints.keep_out.angle": [0.1] * 9}, "makes 9 cones"),
        ({"constraints.keep_out.angle": 30}, "must be from"),
        ({"constraints.keep_out.angle": 3.135}, "leaves no room"),
        ({"spacecraft.free_axis": [0, 0, 1]}, "keep_out: there is no way round"),
        ({"controller.formulation": "paper"}, "keep_out: needs controller.formulation: flight"),
    ],
)
def test_what_cannot_work_is_refused_by_name(changes, words):
    with pytest.raises(InputError, match=words):
        simulate(cubesat().replace(changes))
