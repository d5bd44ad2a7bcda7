"""What versions 0.1.0 and 0.2.0 flew, recorded and exported. Every later release honours it."""

import csv
import hashlib
import json
import shutil

import pytest

from spacecraft_mpc import __version__, load_scenario, measure, simulate
from spacecraft_mpc.embedded.boards import BOARDS
from spacecraft_mpc.embedded.emulator import boot
from spacecraft_mpc.released.archive import ARCHIVE
from spacecraft_mpc.released.computer import CORES
from support.tools import DATA, call, command, needs_boards, unpack

RELEASED, SECOND = DATA / "formats" / "1", DATA / "formats" / "2"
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


def test_the_released_core_is_untouched():
    assert hashlib.sha256(ARCHIVE.read_bytes()).hexdigest() == (
        "3a10c61729248fe5d817f9520d45f5e64b40e06cb027672fb71cd473ea24fc19"
    )


@pytest.mark.parametrize(
    ("name", "before"),
    [*SHIPPED.items(), *json.loads((SECOND / "shipped.json").read_text()).items()],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_shipped_scenario_flies_as_well_as_it_did(name, before):
    scenario = load_scenario(name)
    metrics = measure(scenario, simulate(scenario))
    assert metrics.final_error <= max(1.1 * before["final_error"], 1e-6)
    if before["settling_time"]:
        assert metrics.settling_time <= 1.02 * before["settling_time"] + scenario.period


@pytest.mark.parametrize("name", SHIPPED)
def test_the_released_tables_can_still_be_made(name):
    tables = CORES["0.1.0"].design(load_scenario(name)).tables
    assert f"{tables.checksum:08x}" == SHIPPED[name]["checksum"]


def test_a_divergence_names_both_versions(cli):
    status, output, _ = cli("replay", flight("tumble"), "--set", "controller.max_iterations=2")
    assert (status, f"0.1.0 recorded the bag; this is {__version__}" in output) == (1, True)


@pytest.mark.parametrize(("name", "steps"), [("changed", 29), ("float", 16), ("orbit", 41)])
def test_a_bag_replays_on_the_core_that_flew_it_whatever_todays_does(name, steps, cli, monkeypatch):
    monkeypatch.delattr("spacecraft_mpc.flight.computer.Computer.execute")
    status, output, error = cli("replay", SECOND / f"{name}.mcap.zstd")
    assert (status, f"all {steps} torque" in output) == (0, True), output + error
    assert "release 0.2.0" in output


def test_todays_core_can_be_asked_what_it_would_have_answered(cli):
    status, output, _ = cli("replay", flight("delay"), "--core", "current")
    assert (status, f"core was that of release {__version__}" in output) == (1, True)
    assert "of 61 steps differ" in output


@needs_boards
@pytest.mark.parametrize("bag", [SECOND / "orbit.mcap.zstd", flight("paper_gpd")], ids=["2", "1"])
def test_an_emulated_board_is_built_with_the_core_that_flew(bag, cli):
    status, output, error = cli("replay", bag, "--controller", "cortex-m3")
    assert (status, "release 0.2.0" in output) == (0, True), output + error


def test_a_campaign_resumes_with_the_same_draws(cli, tmp_path):
    folder = shutil.copytree(RELEASED / "campaign_with_failures", tmp_path / "campaign")
    stored = (folder / "runs.csv").read_text().splitlines(keepends=True)
    (folder / "runs.csv").write_text("".join(stored[:2]))
    arguments = ["--runs", 6, "--jobs", 1, "--out", folder]
    status, output, _ = cli("campaign", folder / "scenario.yaml", *arguments)
    releases = f"Run 0 was flown by 0.1.0 or 0.2.0. Runs 1 to 5 were flown by {__version__}."
    assert (status, releases in output) == (0, True)
    assert releases in (folder / "report.html").read_text()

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
