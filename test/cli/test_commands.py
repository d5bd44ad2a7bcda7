import subprocess
import sys

import numpy as np
import pytest

from spacecraft_mpc import load_scenario, simulate
from support.tools import command, read_csv


def test_the_csv_has_the_fixed_columns_and_round_trips(cli, tmp_path):
    status, output, _ = cli("simulate", "rest_to_rest", "--csv", tmp_path / "new" / "a.csv")
    assert status == 0
    assert "settling time     33 s" in output
    table, flight = read_csv(tmp_path / "new" / "a.csv"), simulate(load_scenario("rest_to_rest"))
    wheels = ",".join(f"{name}_{i}" for name in ("wheel_speed", "torque") for i in (1, 2, 3))
    assert ",".join(table.dtype.names).startswith(f"t,qx,qy,qz,qw,wx,wy,wz,{wheels},")
    assert np.array_equal(table["t"], 0.5 * np.arange(201))
    assert np.array_equal(table["qx"], flight.attitude[:, 0])


def test_a_trajectorys_torques_fly_it_again_in_open_loop(cli, tmp_path):
    cli("simulate", "cubesat_6u", "--csv", tmp_path / "a.csv")
    cli("simulate", "cubesat_6u", "--torques", tmp_path / "a.csv", "--csv", tmp_path / "b.csv")
    assert np.array_equal(read_csv(tmp_path / "a.csv")["qz"], read_csv(tmp_path / "b.csv")["qz"])
    assert (
        cli("simulate", "cubesat_6u", "--torques", tmp_path / "a.csv", "--csv", tmp_path / "a.csv")[
            0
        ]
        == 2
    )


@pytest.mark.parametrize(
    ("requirement", "met", "missed"),
    [("settling_time", 33, 32), ("pointing_error", 1e-5, 1e-9), ("wheel_speed", 0.4, 0.3)],
)
def test_requirements_set_the_exit_status(cli, requirement, met, missed):
    assert cli("simulate", "rest_to_rest", "--set", f"requirements.{requirement}={met}")[0] == 0
    status, output, _ = cli(
        "simulate", "rest_to_rest", "--set", f"requirements.{requirement}={missed}"
    )
    assert status == 1
    assert f"FAILED: requirements.{requirement}" in output


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("simulate nowhere", "no such file, nor one of the scenarios"),
        ("simulate .", "cannot be read"),
        ("simulate large_slew --set wheels", "expected key=value"),
        ("simulate large_slew --set wheels.inertia=[1", "invalid YAML"),
        ("simulate cubesat_6u --set controller.formulation=paper", "three wheels"),
        ("simulate rest_to_rest --torques nowhere.csv", "nowhere.csv"),
        ("simulate rest_to_rest --csv .", "directory"),
        ("export rest_to_rest --out x --set controller.arithmetic=float", "must be fixed"),
        ("export rest_to_rest --out x --set controller.fraction_bits=28", "could overflow"),
        ("run rest_to_rest --controller abacus", "must be host|ROS 2 was not found"),
        ("replay nowhere", "no such file"),
        ("report .", "is not a bag"),
        ("campaign large_slew --out x", "needs --runs"),
        ("campaign large_slew --out x --grid wheels.torque=[1]", "did you mean"),
    ],
)
def test_bad_input_exits_with_2_and_leaves_nothing(cli, arguments, words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    status, output, error = cli(*arguments.split())
    assert (status, output, list(tmp_path.iterdir())) == (2, "", [])
    assert any(alternative in error for alternative in words.split("|"))


def test_certify_keeps_proof_clamps_and_observation_apart(cli):
    status, output, _ = cli("certify", "cubesat_6u")
    assert status == 0
    for words in ("Proved", "flagged clamp", "Only observed", "flash", "RAM", "stack", "rounding"):
        assert words in output
    status, output, _ = cli("certify", "cubesat_6u", "--set", "controller.fraction_bits=24")
    assert status == 1
    assert "OVERFLOW" in output


def test_simulate_and_the_api_import_no_ros():
    script = (
        "import sys; from spacecraft_mpc.cli.main import main; main(['simulate', 'rest_to_rest']);"
        "sys.exit(any(name.startswith(('rclpy', 'sensor_msgs')) for name in sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).returncode == 0


def test_the_module_runs_as_a_program():
    assert command("--version").stdout.startswith("spacecraft-mpc 0.")
