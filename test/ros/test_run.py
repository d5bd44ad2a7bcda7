"""`spacecraft-mpc run`, on real processes."""

import re
import resource
import signal
import subprocess
from contextlib import contextmanager

import psutil
import pytest
from mcap.reader import make_reader

from spacecraft_mpc.messages import topics
from support.tools import COMMAND, PATIENCE, command, needs_boards, read_csv, wait_until

pytest.importorskip("rclpy", reason="needs ROS 2")


@contextmanager
def long_run(folder, *options):
    """A run that is well under way, with its nodes by name. None may outlive it."""
    arguments = ["run", "large_slew", "--set", "simulation.duration=1e5", "--out", folder, *options]
    with subprocess.Popen([*COMMAND, *arguments], stderr=subprocess.PIPE, text=True) as run:
        try:
            bag = folder / "bag" / "bag.mcap"
            wait_until(lambda: bag.exists() and bag.stat().st_size > 200_000)
            children = psutil.Process(run.pid).children()
            yield run, {child.cmdline()[2].rpartition(".")[2]: child for child in children}
            run.wait(PATIENCE)
            wait_until(lambda: not any(map(is_alive, children)))
        finally:
            run.kill()


def is_alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def replayed_steps(cli, folder):
    status, output, _ = cli("replay", folder / "bag")
    assert status == 0
    return int(re.search(r"all (\d+) torque", output)[1])


def test_lockstep_gives_exactly_the_trajectory_of_simulate(recorded_run, cli, tmp_path):
    cli("simulate", "wheel_failure", "--set", "simulation.duration=30", "--csv", tmp_path / "a.csv")
    assert (recorded_run / "trajectory.csv").read_text() == (tmp_path / "a.csv").read_text()


@pytest.mark.parametrize(
    ("scenario", "arithmetic", "controller"),
    [
        ("rest_to_rest", "fixed", "host"),
        ("noisy_testbed", "fixed", "host"),
        ("cubesat_3u", "float", "host"),
        pytest.param("wheel_failure", "fixed", "cortex-m3", marks=needs_boards),
    ],
)
def test_so_do_other_scenarios_and_a_board(scenario, arithmetic, controller, cli, tmp_path):
    short = ["--set", "simulation.duration=8", "--set", "requirements.settling_time=1"]
    short += ["--set", f"controller.arithmetic={arithmetic}"]
    result = command("run", scenario, *short, "--controller", controller, "--out", tmp_path)
    assert result.returncode == 1, result.stderr
    assert "FAILED: requirements.settling_time" in result.stdout
    cli("simulate", scenario, *short, "--csv", tmp_path / "a.csv")
    assert (tmp_path / "trajectory.csv").read_text() == (tmp_path / "a.csv").read_text()


def test_basilisk_flies_on_the_same_topics(tmp_path):
    pytest.importorskip("Basilisk", reason="needs the basilisk extra")
    options = ["--set", "simulation.backend=basilisk", "--set", "simulation.duration=25"]
    result = command("run", "cubesat_6u", *options, "--out", tmp_path)
    assert result.returncode == 0, result.stderr
    assert read_csv(tmp_path / "trajectory.csv")["pointing_error"][-1] < 1e-5


def test_an_independent_reader_finds_one_message_a_step_on_every_topic(recorded_run):
    with (recorded_run / "bag" / "bag.mcap").open("rb") as file:
        reader = make_reader(file, validate_crcs=True)
        assert reader.get_header().profile == "ros2"
        messages = list(reader.iter_messages())
    for topic in topics.EVERY_STEP:
        own = [entry for entry in messages if entry[1].topic == "/" + topic.lstrip("/")]
        assert [entry[2].log_time for entry in own] == [step * 200_000_000 for step in range(151)]
        assert (own[0][0].name, own[0][0].encoding) == (topics.TYPES[topic], "ros2msg")
    assert {"/scenario", "/pose", "/markers", "/diagnostics"} <= {
        entry[1].topic for entry in messages
    }


def test_an_earlier_run_is_not_overwritten_unasked(cli, tmp_path):
    (tmp_path / "trajectory.csv").write_text("precious")
    status, _, error = cli("run", "rest_to_rest", "--out", tmp_path)
    assert (status, (tmp_path / "trajectory.csv").read_text()) == (2, "precious")
    assert "--force" in error
    assert (
        cli("run", "rest_to_rest", "--set", "simulation.duration=1", "--out", tmp_path, "--force")[
            0
        ]
        == 0
    )


def test_wall_time_flies_and_replays(cli, tmp_path):
    settings = ["--set", "simulation.clock=wall", "--set", "simulation.duration=6"]
    settings += ["--set", "reference.rpy=[0.02, 0, 0]", "--set", "controller.period=0.2"]
    assert command("run", "cubesat_3u", *settings, "--out", tmp_path).returncode == 0
    table = read_csv(tmp_path / "trajectory.csv")
    assert len(table) == 31
    assert table["pointing_error"][-1] < 0.01
    assert replayed_steps(cli, tmp_path) > 10


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_signal_leaves_a_whole_bag_and_no_process(number, cli, tmp_path, monkeypatch):
    monkeypatch.setenv("ROS_DOMAIN_ID", "0")
    with long_run(tmp_path) as (run, nodes):
        environment = nodes["controller"].environ()
        run.send_signal(number)
    assert environment["ROS_DOMAIN_ID"] != "0"
    assert run.returncode == (-number if number == signal.SIGKILL else 128 + number)
    assert (tmp_path / "bag" / "metadata.yaml").exists()
    assert replayed_steps(cli, tmp_path) > 30


@pytest.mark.parametrize("node", ["simulator", "governor", "controller", "recorder"])
def test_a_killed_node_is_named_and_the_bag_can_be_read(node, cli, tmp_path):
    with long_run(tmp_path) as (run, nodes):
        nodes[node].kill()
        error = run.communicate(timeout=PATIENCE)[1]
    assert run.returncode == 1
    assert f"the {node} node died (killed by SIGKILL)" in error
    assert replayed_steps(cli, tmp_path) > 30


def test_a_simulator_that_is_asked_to_stop_does_not_pass_for_a_finished_flight(tmp_path):
    with long_run(tmp_path) as (run, nodes):
        nodes["simulator"].terminate()
        error = run.communicate(timeout=PATIENCE)[1]
    assert (run.returncode, "before the scenario's end" in error) == (1, True)


@pytest.mark.parametrize("node", ["governor", "controller", "recorder"])
def test_lockstep_names_a_frozen_peer_and_does_not_hang(node, tmp_path):
    with long_run(tmp_path, "--set", "simulation.peer_timeout=4") as (run, nodes):
        nodes[node].suspend()
        error = run.communicate(timeout=PATIENCE)[1]
    assert run.returncode == 1
    assert f"the {node} has not answered" in error


def test_a_full_disk_stops_the_run_and_leaves_a_readable_bag(cli, tmp_path):
    with long_run(tmp_path) as (run, nodes):
        size = (tmp_path / "bag" / "bag.mcap").stat().st_size + 300_001
        nodes["recorder"].rlimit(resource.RLIMIT_FSIZE, (size, size))
        error = run.communicate(timeout=PATIENCE)[1]
    assert "cannot be written" in error
    assert "Traceback" not in error
    assert replayed_steps(cli, tmp_path) > 30
