import csv
import html
import re
import shlex
import subprocess
import sys

import numpy as np
import psutil
import pytest
from scipy.stats import binomtest

from spacecraft_mpc import load_scenario, measure, simulate
from spacecraft_mpc.campaign.dispersions import Dispersions
from spacecraft_mpc.campaign.report import PassRate
from spacecraft_mpc.children import start_child, stop_children
from spacecraft_mpc.scenario import parse_overrides
from spacecraft_mpc.simulation.blocks import as_blocks
from spacecraft_mpc.simulation.flying import record
from spacecraft_mpc.simulation.loop import Loop
from support.spacecraft import random_spacecraft
from support.tools import COMMAND, PATIENCE, read_csv, wait_until

SHORT = ["cubesat_6u", "--set", "simulation.duration=25", "--set", "sensors.rate_noise=1e-5"]
SHORT += ["--set", "dispersions.failure_probability=0.3"]


def rows(folder):
    with (folder / "runs.csv").open() as file:
        return list(csv.DictReader(file))


def has_rows(folder):
    return (folder / "runs.csv").exists() and (folder / "runs.csv").read_text().count("\n") > 1


@pytest.mark.parametrize(
    "scenario",
    [
        load_scenario("noisy_testbed", {"simulation.duration": 4, "constraints.max_rpy": 1.2}),
        load_scenario("disturbance", {"simulation.duration": 30}),
        random_spacecraft(5, wheels=8).replace(
            {"dispersions.failure_probability": 0.5, "simulation.duration": 20}
        ),
    ],
    ids=["noisy", "paper", "eight-wheels"],
)
def test_a_run_is_the_same_to_the_last_bit_alone_and_in_a_batch(scenario):
    scenarios = [scenario.replace(draw) for draw in Dispersions(scenario).draw(range(19))]
    samples = list(Loop(scenarios))
    for run in (0, 9, 18):
        together, alone = record(scenario, as_blocks(samples, 64), run), simulate(scenarios[run])
        assert np.array_equal(together.attitude, alone.attitude)
        assert np.array_equal(together.torque, alone.torque)


def test_results_depend_on_the_seed_alone_and_each_can_be_flown_again(cli, tmp_path):
    for name, options in (
        ("a", ["--jobs", 1]),
        ("b", ["--jobs", 3]),
        ("c", ["--jobs", 1, "--seed", 1]),
    ):
        assert cli("campaign", *SHORT, "--runs", 22, *options, "--out", tmp_path / name)[0] == 0
    first = rows(tmp_path / "a")
    assert first == rows(tmp_path / "b") != rows(tmp_path / "c")
    assert {row["passed"] for row in first} == {"0", "1"}
    for row in first[:4]:
        scenario = load_scenario(
            tmp_path / "a/scenario.yaml", parse_overrides(shlex.split(row["overrides"])[1::2])
        )
        metrics = measure(scenario, simulate(scenario))
        for name in ("settling_time", "overshoot", "final_error", "peak_wheel_speed"):
            assert getattr(metrics, name) == float(row[name])

    page = (tmp_path / "a" / "report.html").read_text()
    worst = shlex.split(
        html.unescape(re.search(r"<pre>spacecraft-mpc (simulate .*?)</pre>", page)[1])
    )
    cli(*worst, "--csv", tmp_path / "worst.csv")
    final_errors = read_csv(tmp_path / "worst.csv")["pointing_error"][-13:]
    assert final_errors.max() == max(float(row["final_error"]) for row in first)


def test_a_killed_campaign_resumes_with_no_run_lost_or_doubled(cli, tmp_path):
    arguments = ["campaign", *SHORT, "--runs", "5000", "--jobs", "2", "--out"]
    with subprocess.Popen([*COMMAND, *arguments, tmp_path / "killed"]) as process:
        wait_until(lambda: has_rows(tmp_path / "killed"))
        workers = psutil.Process(process.pid).children()
        process.kill()
    assert all(
        worker.status() == psutil.STATUS_ZOMBIE for worker in psutil.wait_procs(workers, 5)[1]
    )
    path = tmp_path / "killed" / "runs.csv"
    path.write_bytes(path.read_bytes()[:-100])  # as if the kill had come in mid-write
    assert len(rows(tmp_path / "killed")) < 5000
    assert cli(*arguments, tmp_path / "killed")[0] == cli(*arguments, tmp_path / "whole")[0] == 0
    assert rows(tmp_path / "killed") == rows(tmp_path / "whole")


def test_a_folder_is_extended_by_its_own_campaign_and_refused_to_another(cli, tmp_path):
    arguments = ["campaign", *SHORT, "--jobs", 1, "--out", tmp_path, "--runs"]
    assert [cli(*arguments, runs)[0] for runs in (2, 3, 2)] == [0, 0, 2]
    status, _, error = cli(*arguments, 3, "--set", "wheels.max_torque=1e-3")
    assert (status, "wheels.max_torque differs" in error) == (2, True)
    assert [row["run"] for row in rows(tmp_path)] == ["0", "1", "2"]


def test_a_grid_records_failing_runs_and_requirements_set_the_status(cli, tmp_path):
    grid = [
        "--grid",
        "wheels.max_torque=[3, 0.2, -1]",
        "--grid",
        "plant.external_torque=[[0,0,0], [1e9,0,0]]",
    ]
    gate = ["--set", "requirements.settling_time=60"]
    assert cli("campaign", "rest_to_rest", *grid, *gate, "--jobs", 1, "--out", tmp_path)[0] == 1
    table = rows(tmp_path)
    assert [row["cause"][:6] for row in table] == [
        "",
        "error:",
        "settli",
        "error:",
        "error:",
        "error:",
    ]
    assert (table[0]["settling_time"], table[2]["wheels.max_torque"]) == ("33.0", "0.2")


@pytest.mark.parametrize(("passed", "total"), [(0, 10), (7, 10), (10_000, 10_000)])
def test_the_interval_is_the_exact_binomial_one(passed, total):
    assert PassRate(passed, total).interval == pytest.approx(
        tuple(binomtest(passed, total).proportion_ci())
    )


def test_dask_gives_the_same_runs_though_a_worker_is_killed(cli, tmp_path):
    distributed = pytest.importorskip("distributed", reason="needs the dask extra")
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    contact = ["--scheduler-file", str(tmp_path / "scheduler.json")]

    def dask(part, *options):
        module = f"distributed.cli.dask_{part}"
        return start_child([sys.executable, "-m", module, *local, *contact, *options], cwd=tmp_path)

    processes = [dask("scheduler", "--port", "0")]
    processes += [dask("worker", "--nthreads", "1", "--no-nanny") for _ in range(2)]
    arguments = ["campaign", *SHORT, "--runs", "4000", "--out"]
    try:
        with distributed.Client(scheduler_file=contact[1], timeout=PATIENCE) as client:
            client.wait_for_workers(2)
            on_cluster = [*arguments, tmp_path / "dask", "--scheduler", client.scheduler.address]
            processes.append(start_child([*COMMAND, *on_cluster]))
            wait_until(lambda: all(client.processing().values()))
            processes[1].kill()
        assert processes[-1].wait(3 * PATIENCE) == 0
    finally:
        stop_children(processes)
    cli(*arguments, tmp_path / "local", "--jobs", 1)
    assert rows(tmp_path / "dask") == rows(tmp_path / "local")
