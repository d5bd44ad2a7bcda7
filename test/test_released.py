"""What version 0.1.0 flew, recorded and exported. Every later release must honour all of it."""

import csv
import json
import shutil

import pytest

from spacecraft_mpc import __version__, load_scenario, measure, simulate
from spacecraft_mpc.design.released import released_design
from spacecraft_mpc.embedded.boards import BOARDS
from spacecraft_mpc.embedded.emulator import boot
from support.tools import DATA, call, command, needs_boards, unpack

RELEASED = DATA / "formats" / "1"
FLIGHTS = {"wheel_failure": 151, "paper": 41, "paper_gpd": 41, "tumble": 41, "wall": 31}
SHIPPED = json.loads((RELEASED / "shipped.json").read_text())


def flight(name):
    return RELEASED / "flights" / f"{name}.mcap.zstd"


@pytest.fixture
def released_export(tmp_path):
    return unpack(RELEASED / "export.tar.gz", tmp_path) / "export"


@pytest.mark.parametrize(("name", "steps"), [*FLIGHTS.items(), ("delay", 61)])
def test_a_recorded_flight_replays_bit_for_bit_and_reports(name, steps, cli, tmp_path):
    status, output, error = cli("replay", flight(name))
    assert (status, f"all {steps} torque" in output) == (0, True), output + error
    assert "settling time" in cli("report", flight(name), "--out", tmp_path / "report.html")[1]


@pytest.mark.parametrize("name", SHIPPED)
def test_a_shipped_scenario_flies_as_well_as_it_did(name):
    scenario, before = load_scenario(name), SHIPPED[name]
    metrics = measure(scenario, simulate(scenario))
    assert metrics.final_error <= max(1.1 * before["final_error"], 1e-6)
    if before["settling_time"]:
        assert metrics.settling_time <= 1.02 * before["settling_time"] + scenario.period


@pytest.mark.parametrize("name", SHIPPED)
def test_the_released_tables_can_still_be_made(name):
    _, tables = released_design(load_scenario(name))
    assert f"{tables.checksum:08x}" == SHIPPED[name]["checksum"]


def test_a_divergence_names_both_versions(cli):
    status, output, _ = cli("replay", flight("tumble"), "--set", "controller.max_iterations=2")
    assert (status, f"0.1.0 recorded the bag; this is {__version__}" in output) == (1, True)


def test_a_campaign_resumes_with_the_same_draws(cli, tmp_path):
    folder = shutil.copytree(RELEASED / "campaign_with_failures", tmp_path / "campaign")
    stored = (folder / "runs.csv").read_text().splitlines(keepends=True)
    (folder / "runs.csv").write_text("".join(stored[:2]))
    arguments = ["--runs", 6, "--jobs", 1, "--out", folder]
    assert cli("campaign", folder / "scenario.yaml", *arguments)[0] == 0

    def draws(lines):
        settings = [
            row["overrides"].replace("'", "").split()[1::2] for row in csv.DictReader(lines)
        ]
        return [dict(setting.split("=") for setting in run) for run in settings]

    resumed = draws((folder / "runs.csv").read_text().splitlines())
    for now, before in zip(resumed, draws(stored), strict=True):
        assert now.keys() == before.keys()
        for key, value in before.items():
            assert json.loads(now[key]) == pytest.approx(json.loads(value), rel=1e-9, abs=1e-15)


@needs_boards
def test_firmware_from_a_released_export_answers_the_bridge(released_export, cli, tmp_path):
    pytest.importorskip("rclpy", reason="needs ROS 2")
    call("make", "-C", released_export / "firmware")
    image = released_export / "firmware" / "mps2-an385.elf"
    with boot(BOARDS["cortex-m3"], image) as emulator:
        board = f"serial:{emulator.port}"
        status, output, error = cli("replay", flight("wheel_failure"), "--controller", board)
        options = ["--set", "simulation.duration=30", "--out", tmp_path / "run"]
        flown = command("run", "wheel_failure", "--controller", board, *options)
    assert (status, "all 151 torque" in output) == (0, True), output + error
    assert "The firmware has no governor" in output
    assert "Settled" in flown.stdout, flown.stderr
    assert cli("replay", tmp_path / "run")[0] == 0


def test_a_released_export_is_replaced_without_force_and_its_example_still_builds(
    released_export, cli, tmp_path
):
    program = shutil.copy(released_export / "example" / "main.c", tmp_path)
    scenario = shutil.copy(released_export / "scenario.yaml", tmp_path)
    assert cli("export", scenario, "--out", released_export, "--name", "adcs")[0] == 0
    sources = [program, *released_export.glob("*.c"), released_export / "self_test/self_test.c"]
    call("gcc", "-Wall", "-Werror", f"-I{released_export}", *sources, "-o", tmp_path / "example")
    output = call(tmp_path / "example")
    assert "self-test: passed" in output
    assert "wheel 1: -0.002 N m" in output
