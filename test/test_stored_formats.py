"""What a released version stored must open in every later one."""

import shutil

import pytest

from spacecraft_mpc import load_scenario
from spacecraft_mpc.bags.checking import check_bag
from spacecraft_mpc.bags.flight import BagFlight
from spacecraft_mpc.bags.recording import Recording
from spacecraft_mpc.embedded.frames import Frame, Kind
from support.tools import DATA

VERSION_1 = DATA / "formats" / "1"


def test_a_scenario_with_every_default_spelt_out():
    scenario = load_scenario(VERSION_1 / "scenario.yaml")
    assert scenario["wheels.max_torque"] == (2e-3,) * 4
    assert scenario["faults.wheel_failure.wheel"] == 2


def test_a_bag():
    recording = Recording(VERSION_1 / "bag")
    flight = BagFlight(recording, recording.scenario(None, {}))
    trajectory, result = flight.trajectory(), check_bag(flight, {})
    assert (recording.notes, result.steps, result.skipped) == ([], 11, 0)
    assert result.largest < 2e-7  # another BLAS may round a table's entry differently
    assert (trajectory.time[-1], trajectory.failed_wheels[-1]) == (2.0, 0b10)
    assert trajectory.target[0] == pytest.approx(flight.scenario.attitudes("reference")[:, 0])


def test_a_campaign_folder_is_extended(cli, tmp_path):
    folder = shutil.copytree(VERSION_1 / "campaign", tmp_path / "campaign")
    stored = (folder / "runs.csv").read_text()
    assert (
        cli("campaign", folder / "scenario.yaml", "--runs", 3, "--jobs", 1, "--out", folder)[0] == 0
    )
    extended = (folder / "runs.csv").read_text()
    assert (extended.startswith(stored), extended.count("\n")) == (True, 4)


def test_a_serial_frame():
    assert Frame(Kind.HELLO, 7, version=1).encode().hex() == "00020102010207010105eb3403ff00"
