import shutil

import numpy as np
import pytest
import yaml
from rosbags.rosbag2 import CompressionFormat, CompressionMode, Reader, StoragePlugin, Writer
from rosbags.typesys import Stores, get_typestore

from spacecraft_mpc.core.stored import CORE
from spacecraft_mpc.messages import topics
from spacecraft_mpc.scenario import values
from support.tools import DATA, needs_boards

STORE = get_typestore(Stores.ROS2_JAZZY)
FOREIGN = {
    "/attitude": "/sat/imu/data",
    "/wheel_speeds": "/sat/joint_states",
    "/wheel_torques": "/sat/commands",
    "/reference": "/sat/plan",
}
SCENARIO = ["--scenario", "wheel_failure"]


def rewrite(run, path, names, storage="MCAP", compression="NONE", during=range(2**62), edit=None):
    """The run's bag as someone else might have recorded it."""
    writer = Writer(path, version=8, storage_plugin=StoragePlugin[storage])
    writer.set_compression(CompressionMode[compression], CompressionFormat.ZSTD)
    with Reader(run / "bag") as reader, writer:
        kept = [connection for connection in reader.connections if connection.topic in names]
        copies = {
            c.id: writer.add_connection(names[c.topic], c.msgtype, typestore=STORE) for c in kept
        }
        for connection, time, data in reader.messages(kept):
            if time in during:
                if edit:
                    message = STORE.deserialize_cdr(data, connection.msgtype)
                    edit(connection.topic, time, message)
                    data = STORE.serialize_cdr(message, connection.msgtype)
                writer.write(copies[connection.id], time + 1_700_000_000 * 10**9, data)
    return path


def assert_identical(cli, *arguments, steps=151):
    status, output, error = cli("replay", *arguments)
    assert (status, f"all {steps} torque" in output) == (0, True), output + error
    return output


def test_a_run_replays_from_any_of_its_paths(recorded_run, cli):
    for path in ("", "bag", "bag/bag.mcap", "bag/metadata.yaml"):
        assert_identical(cli, recorded_run / path)


@needs_boards
def test_a_board_is_checked_against_a_bag(recorded_run, cli):
    output = assert_identical(cli, recorded_run, "--controller", "cortex-m0")
    assert "The whole loop ran" in output


@needs_boards
def test_a_board_flies_the_whole_loop_beside_the_host_where_the_bag_is_not_one_loop(cli):
    released = DATA / "formats" / "1" / "flights" / "wall.mcap.zstd"
    output = assert_identical(cli, released, "--controller", "cortex-m3", steps=31)
    assert "the board's whole loop equals the host's" in output


def test_a_bag_replays_on_its_own_tables_however_they_would_be_designed_now(
    recorded_run, cli, tmp_path, monkeypatch, request
):
    request.addfinalizer(values._assemble.cache_clear)  # it would keep the spoilt inverses
    for name in ("solve", "pinv"):  # as from another BLAS, only worse
        exact = getattr(np.linalg, name)
        monkeypatch.setattr(np.linalg, name, lambda *a, exact=exact: exact(*a) * (1 + 1e-5))
    assert "The whole loop ran" in assert_identical(cli, recorded_run)

    def damage(topic, time, message):
        if topic == "/tables":
            message.data = message.data.replace("1", "2", 1)

    names = {f"/{topic}": f"/{topic}" for topic in topics.TYPES}
    status, _, error = cli("replay", rewrite(recorded_run, tmp_path / "bag", names, edit=damage))
    assert (status, "tables were designed anew" in error) == (1, True)


def test_a_bag_of_an_unknown_core_is_flown_only_when_todays_is_asked_for(
    recorded_run, cli, tmp_path
):
    def rename(topic, time, message):
        for pair in message.status[0].values if topic == "/controller_status" else ():
            pair.value = pair.value.replace(f'"{CORE}"', '"../evil.so"')

    names = {f"/{topic}": f"/{topic}" for topic in topics.TYPES}
    bag = rewrite(recorded_run, tmp_path / "bag", names, edit=rename)
    status, _, error = cli("replay", bag)
    assert (status, "the core '../evil.so' flew it" in error) == (2, True)
    assert_identical(cli, bag, "--core", "current")


@pytest.mark.parametrize("override", ["wheels.max_torque=1e-3", "governor.torque_fraction=0.5"])
def test_what_if_diverges(recorded_run, cli, override):
    status, output, _ = cli("replay", recorded_run, "--set", override)
    assert (status, "First divergence at step 0" in output) == (1, True)


def test_one_changed_bit_is_found_where_it_is(recorded_run, cli, tmp_path):
    def nudge(topic, time, message):
        if topic == "/wheel_torques" and time == 8 * 10**9:
            message.effort = message.effort * [1, 1, 1 + 2**-52, 1]

    bag = rewrite(recorded_run, tmp_path / "bag", FOREIGN, edit=nudge)
    status, output, _ = cli("replay", bag, *SCENARIO)
    assert status == 1
    assert "step 40, t = 8 s, wheel 3" in output
    assert "1 of 151 steps differ" in output


@pytest.mark.parametrize(
    ("storage", "compression"),
    [
        ("MCAP", "STORAGE"),
        ("MCAP", "FILE"),
        ("SQLITE3", "NONE"),
        ("SQLITE3", "FILE"),
        ("SQLITE3", "MESSAGE"),
    ],
)
def test_split_compressed_and_renamed_bags_without_metadata(
    recorded_run, cli, tmp_path, storage, compression
):
    folder = tmp_path / "it's #1?"
    folder.mkdir()
    for name, during in (("part_9", range(10**10)), ("part_10", range(10**10, 2**62))):
        part = rewrite(recorded_run, tmp_path / name, FOREIGN, storage, compression, during)
        shutil.move(next(part.glob("part*")), folder)
    assert_identical(cli, folder, *SCENARIO)
    assert cli("report", folder, *SCENARIO)[0] == 0
    assert "give one with --scenario" in cli("replay", folder)[2]


def test_a_bag_without_the_reference_gets_the_governor_again(recorded_run, cli, tmp_path):
    names = {ours: theirs for ours, theirs in FOREIGN.items() if ours != "/reference"}
    assert_identical(cli, rewrite(recorded_run, tmp_path / "bag", names), *SCENARIO)


def test_ambiguous_or_missing_topics_get_a_list_of_what_there_is(recorded_run, cli, tmp_path):
    two = rewrite(recorded_run, tmp_path / "two", FOREIGN | {"/truth/attitude": "/sat/imu/raw"})
    status, _, error = cli("replay", two, *SCENARIO)
    assert (status, "several topics" in error, "/sat/imu/raw" in error) == (2, True, True)
    assert_identical(cli, two, *SCENARIO, "--topic", "attitude=/sat/imu/data")
    status, _, error = cli(
        "report", rewrite(recorded_run, tmp_path / "none", {"/scenario": "/chatter"})
    )
    assert (status, "/chatter (std_msgs/msg/String)" in error) == (2, True)


@pytest.mark.parametrize("share", [0.0, 0.001, 0.7, 0.9999])
def test_a_bag_cut_anywhere_is_read_or_refused_cleanly(recorded_run, cli, tmp_path, share):
    source = (
        rewrite(recorded_run, tmp_path / "whole", FOREIGN) if share < 0.5 else recorded_run / "bag"
    )
    data = next(source.glob("*.mcap")).read_bytes()
    (tmp_path / "cut.mcap").write_bytes(data[: int(share * len(data))])
    status, _, error = cli("replay", tmp_path / "cut.mcap")
    assert status == 2 or (status == 0 and "cut short" in error)
    assert (status == 0) == (share > 0.9) or share == 0.7


def test_the_metadata_has_what_rosbag2_requires(recorded_run):
    metadata = yaml.safe_load((recorded_run / "bag/metadata.yaml").read_text())[
        "rosbag2_bagfile_information"
    ]
    assert (metadata["storage_identifier"], metadata["relative_file_paths"]) == (
        "mcap",
        ["bag.mcap"],
    )
    assert metadata["duration"]["nanoseconds"] == 30 * 10**9
    assert metadata["message_count"] == sum(
        t["message_count"] for t in metadata["topics_with_message_count"]
    )
