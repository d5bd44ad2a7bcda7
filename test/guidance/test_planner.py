"""Planned slews: how fast they are, and all that is done with them."""

import csv

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from spacecraft_mpc import load_scenario, measure, simulate
from spacecraft_mpc.simulation.blocks import fly_blocks
from spacecraft_mpc.simulation.flying import record
from spacecraft_mpc.simulation.loop import Loop
from support.cones import cone_margins, optimal_slews
from support.firmware import fly_export
from support.spacecraft import assert_within_limits, eigenaxis_time, errors

# Six cones on one instrument, which fence in its start.
FENCE = {
    "body": [1, 0, 0],
    "direction": [[1, np.cos(a), np.sin(a)] for a in np.arange(6) * np.pi / 3],
    "angle": 0.45,
}


def test_slews_settle_as_fast_as_direct_collocation_says_they_can():
    ratios = {False: [], True: []}
    for scenario, optimum in optimal_slews():
        flight = simulate(scenario)
        metrics = measure(scenario, flight)
        assert_within_limits(scenario, flight)
        assert not scenario.has_cones or cone_margins(scenario, flight.attitude).min() > 0
        ratios[scenario.has_cones].append((metrics.settling_time - 4 * scenario.period) / optimum)
    assert np.all(np.percentile(ratios[False], [50, 100]) < [1.02, 1.06])
    assert np.all(np.percentile(ratios[True], [50, 100]) < [1.05, 1.20])


def test_without_cones_the_default_is_the_eigenaxis_and_fastest_beats_it():
    scenario = load_scenario("cubesat_6u")
    fastest = scenario.replace({"governor.path": "fastest"})
    times = [measure(each, simulate(each)).settling_time for each in (scenario, fastest)]
    assert times[1] < eigenaxis_time(scenario) < times[0]


def test_a_run_is_the_same_alone_and_in_a_batch():
    waypoint = {"reference.waypoints": {"times": [7], "rpy": [-1, 0.3, 2]}}
    scenario = load_scenario("sun_avoidance", waypoint)
    runs = [scenario.replace({"initial.rpy": [roll, 0, 0]}) for roll in (0.0, 0.3)]
    together, alone = record(runs[1], fly_blocks(Loop(runs)), run=1), simulate(runs[1])
    assert np.array_equal(together.torque, alone.torque)
    assert errors(alone)[-1] < 1e-5


def test_a_moving_target_is_met_at_its_rate():
    swing = {"reference.sinusoid": {"amplitude": [0.3, 0, 0.2], "period": [200, 100, 150]}}
    flight = simulate(load_scenario("sun_avoidance", swing))
    assert errors(flight)[flight.time > 25].max() < 1e-4


@pytest.mark.parametrize("changes", [[], ["--set", "sensors.delay=2"]], ids=["prompt", "late"])
def test_a_plans_csv_is_flown_by_the_export_as_simulate_flies_it(cli, tmp_path, changes):
    status, output, _ = cli("plan", "sun_avoidance", "--csv", tmp_path / "slew.csv", *changes)
    assert (status, "keep_out 1" in output) == (0, True)
    header, *rows = csv.reader((tmp_path / "slew.csv").read_text().splitlines())
    assert ",".join(header) == "t,qx,qy,qz,qw,wx,wy,wz,ax,ay,az"
    scenario = load_scenario("sun_avoidance", {"sensors.delay": len(changes)})
    rows, period = np.array(rows, float), scenario.period
    assert np.diff(rows[:, 0]) == pytest.approx(period)
    turns = Rotation.from_quat(rows[:, 1:5])
    swept = 0.5 * (rows[1:, 5:8] + rows[:-1, 5:8]) * period
    assert (turns[:-1].inv() * turns[1:]).as_rotvec() == pytest.approx(swept, abs=1e-3)
    assert np.diff(rows[:, 5:8], axis=0) == pytest.approx(rows[:-1, 8:] * period, abs=1e-9)

    def target_at(time):
        return np.split(rows[min(round(time / period), len(rows) - 1), 1:], [4, 7])

    flown = Rotation.from_quat(fly_export(scenario, tmp_path / "export", target_at).attitudes)
    assert cone_margins(scenario, flown.as_quat()).min() > 0
    assert (flown[len(rows) :].inv() * turns[-1]).magnitude().max() < 1e-3
    assert (
        flown.inv() * Rotation.from_quat(simulate(scenario).attitude[:-1])
    ).magnitude().max() < 1e-4


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"constraints.keep_out": FENCE, "reference.rpy": [0, 0, 3]}, "found past keep_out"),
        ({"constraints.keep_out.angle_deg": 100}, "breaks keep_out 1"),
    ],
)
def test_with_no_path_plan_names_the_cones_and_a_flight_stays_safe(cli, tmp_path, changes, words):
    scenario = load_scenario("sun_avoidance", changes)
    (tmp_path / "in.yaml").write_text(scenario.to_yaml())
    status, _, error = cli("plan", tmp_path / "in.yaml", "--csv", tmp_path / "slew.csv")
    assert (status, words in error, (tmp_path / "slew.csv").exists()) == (1, True, False)
    assert min(measure(scenario, simulate(scenario)).cone_margins) > 0


def test_a_plan_with_nowhere_to_go_is_one_row(cli):
    status, output, _ = cli("plan", "cubesat_6u", "--set", "reference.rpy=[0,0,0]", "--csv", "-")
    assert (status, output.count("\n")) == (0, 2)


def test_entering_a_cone_fails_a_flight_and_a_campaigns_run(cli, tmp_path):
    flung = ["--set", "initial.rate=[0.5,-0.4,0]", "--set", "requirements.settling_time=null"]
    status, output, _ = cli("simulate", "sun_avoidance", *flung)
    assert (status, "FAILED: keep_out 1 was broken by" in output) == (1, True)
    grid = ["--grid", "initial.rate=[[0,0,0],[0.5,-0.4,0]]", "--jobs", 1, "--out", tmp_path]
    assert cli("campaign", "sun_avoidance", *flung[2:], *grid)[0] == 1
    calm, wild = csv.DictReader((tmp_path / "runs.csv").read_text().splitlines())
    assert (calm["passed"], wild["passed"], "keep_out 1" in wild["cause"]) == ("1", "0", True)
    assert float(wild["cone_margin"]) < 0 < float(calm["cone_margin"])


@pytest.mark.parametrize(
    ("yaw", "start", "status", "words"),
    [(1.5, 1.5, 1, "past keep_out 1"), (1.066, 0.0, 0, "stop short: the target is in the margin")],
)
def test_plan_says_when_its_end_is_in_a_cone_or_a_margin(cli, tmp_path, yaw, start, status, words):
    cone = {"body": [1, 0, 0], "direction": [0, 1, 0], "angle": 0.5}
    ends = {"initial.rpy": [0, 0, start], "reference.rpy": [0, 0, yaw]}
    scenario = load_scenario("cubesat_6u", ends | {"constraints.keep_out": cone})
    (tmp_path / "in.yaml").write_text(scenario.to_yaml())
    result = cli("plan", tmp_path / "in.yaml")
    assert (result[0], words in result[1] + result[2]) == (status, True)


def test_plan_names_a_tumble(cli):
    status, _, error = cli("plan", "day_in_orbit")
    assert (status, "the start tumbles" in error) == (1, True)
