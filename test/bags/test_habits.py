"""Bags as other people's drivers and recorders leave them. The flight settles in 14.7 s."""

import shutil
import sqlite3
import sys
from contextlib import closing

import numpy as np
import pytest
from rosbags.rosbag2 import CompressionFormat, CompressionMode, Writer

from spacecraft_mpc import load_scenario, simulate
from support.stranger import EPOCH, STORE, imu_message, joint_message, new

SCENARIO = load_scenario("cubesat_3u", {"simulation.duration": 20})
FLIGHT = simulate(SCENARIO)
ROWS, NAN = range(len(FLIGHT.time)), np.full(3, np.nan)
SETTLED = "settling time     14.7 s"


def imu(row, stamp):
    return imu_message(stamp, FLIGHT.attitude[row], FLIGHT.rate[row])


def speeds(row, stamp, effort=()):
    return joint_message(stamp, SCENARIO.wheel_names, FLIGHT.wheel_speeds[row], effort)


def torques(row, stamp):
    return joint_message(stamp, SCENARIO.wheel_names, (), FLIGHT.torque[row])


def array(row, _):
    return new(
        "std_msgs/Float64MultiArray", new("std_msgs/MultiArrayLayout", [], 0), FLIGHT.torque[row]
    )


USUAL = {"/imu/data": imu, "/joint_states": speeds, "/cmd": torques}


def write(path, streams, rows=ROWS, compression="NONE"):
    writer, connections = Writer(path, version=8), {}
    writer.set_compression(CompressionMode[compression], CompressionFormat.ZSTD)
    with writer:
        for row in rows:
            stamp = EPOCH + row * 10**8
            for name, make in streams.items():
                made = make(row, stamp)
                for message in made if isinstance(made, list) else [made]:
                    kind = message.__msgtype__
                    if name not in connections:
                        connections[name] = writer.add_connection(name, kind, typestore=STORE)
                    writer.write(connections[name], stamp, STORE.serialize_cdr(message, kind))
    return path


@pytest.fixture
def run(cli, tmp_path):
    def command(name, streams, *arguments):
        bag = tmp_path / "bag"
        if streams:
            shutil.rmtree(bag, ignore_errors=True)
            write(bag, streams)
        status, *said = cli(name, bag, "--scenario", "cubesat_3u", *arguments)
        return status, "".join(said)

    return command


@pytest.mark.parametrize(
    "streams",
    [
        {"/imu/data": lambda row, stamp: imu(row, stamp - EPOCH + 40 * 10**9)},
        {"/imu/data": lambda row, _: imu(row, 0)},
        {"/joint_states": lambda row, _: speeds(row, 0), "/cmd": lambda row, _: torques(row, 0)},
    ],
    ids=["boot clock", "zero", "others zero"],
)
def test_stamps_that_are_zero_or_on_another_clock_give_way_to_log_times(run, streams):
    status, said = run("report", USUAL | streams, "--set", "requirements.settling_time=10")
    assert (status, SETTLED in said, "log times were used" in said) == (1, True, True)
    assert run("replay", None)[0] == 0


@pytest.mark.parametrize("silent", [range(160, 201), range(150, 180)], ids=["stops", "pauses"])
def test_no_requirement_is_met_on_an_attitude_that_is_stale(run, silent):
    streams = USUAL | {"/imu/data": lambda row, stamp: [] if row in silent else imu(row, stamp)}
    status, said = run("report", streams, "--set", "requirements.settling_time=15")
    assert (status, "No verdict: attitude is missing from" in said) == (1, True)


@pytest.mark.parametrize("late", ["/imu/data", "/joint_states"])
def test_a_sensor_that_starts_late_hides_no_failure(run, late):
    streams = USUAL | {late: lambda row, stamp: [] if row < 160 else USUAL[late](row, stamp)}
    status, said = run("report", streams, "--set", "requirements.settling_time=10")
    assert (status, "Met" in said) == (1, False)


def test_a_clock_that_is_set_back_hides_no_failure(run, tmp_path):
    def set_back(make):
        return lambda row, stamp: make(row, stamp - 5 * 10**9 * (row >= 80))

    required = ("--set", "requirements.settling_time=10")
    status, said = run("report", {name: set_back(make) for name, make in USUAL.items()}, *required)
    assert (status, SETTLED in said, "go back in time" in said) == (1, True, True)
    with closing(sqlite3.connect(next(tmp_path.glob("bag/*.db3")))) as database, database:
        shift = "UPDATE messages SET timestamp = timestamp - 5000000000 WHERE timestamp >= ?"
        database.execute(shift, [EPOCH + 8 * 10**9])
    status, said = run("report", None, *required)
    assert (status, "No verdict" in said, "was set back" in said) == (1, True, True)


def test_commands_and_efforts_of_ros2_control_are_read(run):
    sensors = {"/imu/data": imu, "/joint_states": lambda row, stamp: speeds(row, stamp, NAN)}
    assert "all 201 torque" in run("replay", sensors | {"/effort_controller/commands": array})[1]
    reported = {"/joint_states": lambda row, stamp: speeds(row, stamp, FLIGHT.torque[row])}
    assert "all 201 torque" in run("replay", sensors | reported)[1]
    status, said = run("report", sensors | {"/velocity_controller/commands": array})
    assert (status, SETTLED in said, "peak torque       not recorded" in said) == (0, True, True)
    status, said = run("replay", None)
    assert (status, "--topic wheel_torques=" in said) == (2, True)


def test_of_two_imus_the_one_with_an_orientation_is_taken_and_wheels_may_come_singly(run):
    def singly(row, stamp):
        pairs = zip(SCENARIO.wheel_names, FLIGHT.wheel_speeds[row], strict=True)
        return [joint_message(stamp, [name], [speed]) for name, speed in pairs]

    raw = {"/imu/data_raw": lambda row, stamp: imu_message(stamp, [0, 0, 0, 1], FLIGHT.rate[row])}
    assert "all 201 torque" in run("replay", raw | USUAL | {"/joint_states": singly})[1]


def test_the_hint_names_the_topic_that_is_missing(run):
    status, said = run("report", {"/imu/data": imu, "/cmd": torques})
    assert (status, "--topic wheel_speeds=" in said, "attitude=" in said) == (2, True, False)


@pytest.mark.parametrize("kept", [0.0, 0.5])
def test_a_cut_or_empty_last_file_costs_only_its_own_messages(run, tmp_path, kept):
    (tmp_path / "bag").mkdir()
    for index, rows in enumerate([range(180), range(180, 201)]):
        part = write(tmp_path / f"bag_{index}", USUAL, rows, "FILE")
        last = tmp_path / "bag" / f"bag_{index}.db3.zstd"
        shutil.move(next(part.glob("*.zstd")), last)
    last.write_bytes(last.read_bytes()[: int(kept * last.stat().st_size)])
    status, said = run("report", None)
    assert (status, SETTLED in said, "bag_1.db3.zstd is cut short" in said) == (0, True, True)


def test_no_requirement_fails_on_what_was_lost(run, tmp_path):
    write(tmp_path / "bag", USUAL, range(100))
    (tmp_path / "bag" / "bag_1.db3").touch()
    assert "No verdict" in run("report", None, "--set", "requirements.settling_time=20")[1]
    assert "Failed" in run("report", None, "--set", "requirements.settling_time=5")[1]


def test_a_missing_library_is_named_in_one_line(run, monkeypatch):
    for name in [name for name in sys.modules if name.startswith(("plotly", "spacecraft_mpc.rep"))]:
        monkeypatch.delitem(sys.modules, name)
    monkeypatch.setitem(sys.modules, "plotly", None)
    status, said = run("report", USUAL)
    assert (status, said.count("\n"), "pip install plotly" in said) == (2, 1, True)
