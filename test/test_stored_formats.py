"""What a released version stored must open in every later one."""

import shutil

import numpy as np
import pytest

from spacecraft_mpc import load_scenario
from spacecraft_mpc.bags.checking import check_bag
from spacecraft_mpc.bags.flight import BagFlight
from spacecraft_mpc.bags.recording import Recording
from spacecraft_mpc.embedded.boards import BOARDS
from spacecraft_mpc.embedded.emulator import boot
from spacecraft_mpc.embedded.frames import Frame, Kind
from support.firmware import Library
from support.tools import DATA, call, needs_boards, unpack

VERSION_1, VERSION_2, VERSION_3 = (DATA / "formats" / name for name in "123")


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


@pytest.mark.parametrize("version", [VERSION_1, VERSION_2, VERSION_3], ids=list("123"))
def test_a_campaign_folder_is_extended(version, cli, tmp_path):
    folder = shutil.copytree(version / "campaign", tmp_path / "campaign")
    stored = (folder / "runs.csv").read_text()
    assert (
        cli("campaign", folder / "scenario.yaml", "--runs", 3, "--jobs", 1, "--out", folder)[0] == 0
    )
    extended = (folder / "runs.csv").read_text()
    assert (extended.startswith(stored), extended.count("\n")) == (True, 4)


def test_a_serial_frame():
    assert Frame(Kind.HELLO, 7, version=1).encode().hex() == "00020102010207010105eb3403ff00"
    assert Frame(Kind.HELLO, 7, version=2).encode().hex() == "0002020201020701010508338c7100"
    assert Frame(Kind.HELLO, 7, version=3).encode().hex() == "00020302010207010105963326bd00"


def test_a_scenario_with_an_orbit_cones_and_real_drives():
    scenario = load_scenario(VERSION_2 / "scenario.yaml")
    assert (scenario.has_orbit, scenario.takes_speeds, len(scenario.cones)) == (True, True, 1)


@pytest.mark.parametrize(("name", "steps"), [("2/orbit", 41), ("2/paper", 21), ("3/orbit", 41)])
def test_a_bag_with_its_tables_replays_the_whole_loop(name, steps, cli, tmp_path):
    bag = DATA / f"formats/{name}.mcap.zstd"
    status, output, error = cli("replay", bag)
    assert (status, f"all {steps} torque" in output) == (0, True), output + error
    assert "whole loop" in output
    assert "settling time" in cli("report", bag, "--out", tmp_path / "report.html")[1]


@needs_boards
@pytest.mark.parametrize("version", [VERSION_2, VERSION_3], ids=list("23"))
def test_an_export_of_the_whole_loop_still_talks_to_the_host_and_is_replaced(
    version, cli, tmp_path
):
    folder = unpack(version / "export.tar.gz", tmp_path) / "export"
    call("make", "-C", folder / "firmware")
    with boot(BOARDS["cortex-m3"], folder / "firmware" / "mps2-an385.elf") as emulator:
        board = f"serial:{emulator.port}"
        status, output, error = cli("replay", version / "orbit.mcap.zstd", "--controller", board)
    assert (status, "whole loop" in output) == (0, True), output + error
    assert cli("export", VERSION_2 / "scenario.yaml", "--out", folder, "--name", "adcs")[0] == 0


def test_an_export_takes_its_own_upload_and_state_and_then_one_of_todays(cli, tmp_path):
    folder, new = unpack(VERSION_3 / "export.tar.gz", tmp_path) / "export", tmp_path / "new.bin"
    library, level, turned = Library(None, folder), np.eye(4)[3], [0.6, 0, 0, 0.8]
    assert library.load((VERSION_3 / "upload.bin").read_bytes()) == 0
    assert library.restore((VERSION_3 / "saved.bin").read_bytes()) == 0
    assert 5e-4 < np.abs(library.fly(level, np.zeros(3), np.zeros(4), turned)).max() <= 1e-3
    assert library.output.disabled_wheels == 0b10

    options = ["--set", "wheels.max_torque=5e-4", "--for", folder, "--out", new]
    assert cli("upload", folder / "scenario.yaml", *options)[0] == 0
    assert library.load(new.read_bytes()) == 0
    assert 0 < np.abs(library.fly(level, np.zeros(3), np.zeros(4), turned)).max() <= 5e-4
