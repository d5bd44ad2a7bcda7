"""An orbit on the nodes."""

import json

import numpy as np
import pytest

pytest.importorskip("rclpy", reason="needs ROS 2")

from spacecraft_mpc import load_scenario
from spacecraft_mpc.guidance.targets import Targets
from spacecraft_mpc.messages.reports import GovernorReport, decode_report
from spacecraft_mpc.ros.io.encoding import encode_field
from support.held import Rig
from support.ros import SECOND, said, stamp
from support.tools import command, needs_boards

SHORT = [
    "reference.pointing.times=[0, 22, 40]",
    "initial.rate=[0.1, 0, 0]",
    "simulation.duration=60",
    "requirements.pointing_error=null",
]
HELD = load_scenario(
    "large_slew",
    {"simulation.clock": "wall", "orbit.altitude": 5e5, "magnetorquers.max_dipole": 100},
).replace({"reference.pointing.target": "nadir"})


@needs_boards
def test_lockstep_flies_as_simulate_does_and_a_board_replays_it(cli, tmp_path):
    options = ["day_in_orbit", *(word for change in SHORT for word in ("--set", change))]
    result = command("run", *options, "--out", tmp_path / "run")
    assert result.returncode == 0, result.stdout + result.stderr
    cli("simulate", *options, "--csv", tmp_path / "own.csv")
    assert (tmp_path / "run/trajectory.csv").read_text() == (tmp_path / "own.csv").read_text()
    status, output, _ = cli("replay", tmp_path / "run", "--controller", "cortex-m0")
    assert (status, "whole loop" in output) == (0, True)
    status, output, _ = cli("replay", tmp_path / "run", "--set", "magnetorquers.gain=1e-4")
    assert status == 1
    page = (tmp_path / "run/report.html").read_text()
    assert all(
        title in page for title in ("Timeline", "Stored momentum", "Dipoles", "from outside")
    )


def test_a_stale_field_stops_the_dipoles_and_not_the_wheels(ros):
    rig, dipoles = Rig(ros, HELD), ros.listen("dipoles")
    field = ros.publisher("magnetic_field", subscribers=1)

    def advance():
        rig.advance(0.25, speed=5.0)
        field.publish(encode_field(rig.now, np.array([0, 2e-5, 2e-5])))

    ros.until(lambda: advance() or (dipoles and any(dipoles[-1].effort)))
    assert dipoles[-1].name == ["torquer_1", "torquer_2", "torquer_3"]
    ros.until(lambda: rig.advance(speed=5.0) or (not any(dipoles[-1].effort) and rig.is_driving()))
    ros.until(lambda: rig.advance(speed=5.0) or said(rig.diagnostics, "controller", "no field"))
    assert np.abs([message.effort for message in dipoles]).max() <= 100


def test_a_restarted_governor_keeps_its_place_in_the_orbit(ros, tmp_path):
    (state := tmp_path / "governor.json").write_text("{}")
    rig, reports = (
        Rig(ros, HELD, governor=("-p", f"state_file:={state}")),
        ros.listen("governor_status"),
    )
    rig.until_driving()
    rig.nodes["governor"].kill()
    rig.nodes["governor"].wait()
    rig.now += 600 * SECOND
    ros.spin(0.3)
    reports.clear()
    rig.nodes["governor"] = rig.start("governor")
    ros.until(lambda: rig.advance() or reports)
    elapsed = (stamp(reports[-1]) - json.loads(state.read_text())["origin"]) / SECOND
    assert elapsed > 600
    expected = Targets([HELD]).at(elapsed).attitude[:, 0]
    assert decode_report(GovernorReport, reports[-1]).target == expected.tolist()
