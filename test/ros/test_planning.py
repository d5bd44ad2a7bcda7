"""Planned slews on the nodes."""

import numpy as np
import pytest

pytest.importorskip("rclpy", reason="needs ROS 2")

import psutil

from spacecraft_mpc import load_scenario, simulate
from spacecraft_mpc.messages.reports import GovernorReport, decode_report
from support.cones import cone_margins
from support.ros import angle_to, said
from support.tools import command

WAYPOINT = "reference.waypoints={times: [7], rpy: [-1, 0.3, 2]}"
REAL_TIME = {"simulation.clock": "wall", "controller.timeout": 8, "simulation.duration": 1e4}


def test_lockstep_flies_as_simulate_does_and_replays(cli, tmp_path):
    options = ["sun_avoidance", "--set", WAYPOINT, "--set", "simulation.duration=32"]
    assert command("run", *options, "--out", tmp_path / "run").returncode == 0
    cli("simulate", *options, "--csv", tmp_path / "own.csv")
    assert (tmp_path / "run/trajectory.csv").read_text() == (tmp_path / "own.csv").read_text()
    assert "whole loop" in cli("replay", tmp_path / "run")[1]
    assert cli("replay", tmp_path / "run", "--set", "governor.path=fastest")[0] == 0
    assert "Margin to each cone" in (tmp_path / "run/report.html").read_text()


@pytest.mark.parametrize("is_frozen", [False, True], ids=["planned", "late"])
def test_in_real_time_the_cone_is_kept_with_or_without_a_plan(ros, is_frozen):
    scenario = load_scenario("sun_avoidance", REAL_TIME)
    truth, reports = ros.listen("truth/attitude"), ros.listen("governor_status")
    diagnostics = ros.listen("/diagnostics")
    governor = psutil.Process(ros.start("governor", scenario).pid)
    ros.until(lambda: said(diagnostics, "governor", ""))
    workers = governor.children() if is_frozen else []
    try:
        for worker in workers:
            worker.suspend()
        ros.start("controller", scenario)
        ros.start("simulator", scenario)
        goal = simulate(scenario.replace({"simulation.duration": 1})).target[0]
        ros.until(lambda: truth and angle_to(truth[-1], goal) < 0.5)
    finally:
        for worker in workers:
            worker.resume()
    flown = [[getattr(message.orientation, axis) for axis in "xyzw"] for message in truth]
    assert cone_margins(scenario, np.array(flown)).min() > 0
    is_late = said(diagnostics, "governor", "on its own route, as no path was found within")
    is_planned = any(decode_report(GovernorReport, report).goal for report in reports)
    assert (is_late and not is_planned) if is_frozen else (is_planned or is_late)
