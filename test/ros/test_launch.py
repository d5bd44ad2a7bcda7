"""The launch files. They run where this package is built in a sourced colcon workspace."""

import signal
import subprocess
from contextlib import contextmanager

import psutil
import pytest

from spacecraft_mpc.children import start_child
from support.tools import PATIENCE, ROOT, call, is_running, needs, needs_boards

pytest.importorskip("launch_ros", reason="needs ROS 2's launch_ros, which is not on PyPI")

from support.ros import angle_to, said

pytestmark = needs("ros2")
LAUNCH = ["ros2", "launch", "spacecraft_mpc"]


@pytest.mark.parametrize("controller", ["host", pytest.param("cortex-m3", marks=needs_boards)])
def test_a_simulation_reads_any_spelling_records_and_shuts_down(ros, cli, controller, tmp_path):
    path = tmp_path / "mine.yaml"
    text = "/**:\r\n  ros__parameters:\r\n    reference: {rpy_deg: [1, 0.5, 2e-1]}\r\n"
    path.write_bytes(text.encode("utf-16"))
    arguments = [f"scenario:={path}", "set:=simulation.duration=20", f"controller:={controller}"]
    arguments += ["record:=true", f"out:={tmp_path}", "namespace:=sat"]
    call(*LAUNCH, "sim.launch.py", *arguments, env=ros.environment, timeout=PATIENCE)
    status, output, _ = cli("replay", tmp_path / "bag")
    assert (status, "all 41 torque" in output) == (0, True)


def test_a_bad_scenario_starts_nothing(ros):
    arguments = [*LAUNCH, "sim.launch.py", "set:=wheels.max_torqe=1"]
    result = subprocess.run(arguments, env=ros.environment, capture_output=True, text=True)
    assert result.returncode != 0
    assert "did you mean" in result.stdout + result.stderr


def test_the_testbed_file_flies_the_example_plant_in_a_namespace(ros):
    torques = ros.listen("wheel_torques", "sat")
    arguments = [*LAUNCH, "testbed.launch.py", "scenario:=cubesat_3u", "namespace:=sat"]
    launch = start_child(arguments, env=ros.environment)
    try:
        ros.spawn(ROOT / "examples" / "testbed_plant.py", "--ros-args", "-r", "__ns:=/sat")
        ros.until(lambda: any(any(message.effort) for message in torques))
    finally:
        launch.send_signal(signal.SIGINT)
    assert launch.wait(PATIENCE) == 0


@contextmanager
def launched_testbed(ros, tmp_path, *arguments):
    """The launch, beside the example plant, and a function that kills one of its nodes."""
    words = ["testbed.launch.py", "scenario:=cubesat_3u", "set:=controller.timeout=6", *arguments]
    with (tmp_path / "launch.log").open("w") as log:
        launch = start_child([*LAUNCH, *words], env=ros.environment, stdout=log, stderr=log)

    def kill(name):
        children = psutil.Process(launch.pid).children()
        next(child for child in children if f"__node:={name}" in child.cmdline()).kill()

    try:
        ros.spawn(ROOT / "examples" / "testbed_plant.py")
        yield launch, kill
    finally:
        launch.send_signal(signal.SIGINT)
        launch.wait(PATIENCE)


def test_a_testbed_starts_inactive_and_comes_back_as_it_was_left(ros, tmp_path):
    torques, diagnostics = ros.listen("wheel_torques"), ros.listen("/diagnostics")
    with launched_testbed(ros, tmp_path, "autostart:=false", "respawn:=true") as (launch, kill):
        ros.until(lambda: said(diagnostics, "controller", "inactive"))
        kill("controller")
        ros.spin(0.5)
        diagnostics.clear()
        ros.until(lambda: said(diagnostics, "controller", "inactive"))
        assert not torques
        assert launch.poll() is None


def test_a_testbed_outlives_its_recorder_but_not_its_controller(ros, tmp_path):
    commands, diagnostics = ros.listen("commands"), ros.listen("/diagnostics")
    acknowledged = ros.listen("recorded")
    options = ("record:=true", f"out:={tmp_path}", "drive:=true")
    with launched_testbed(ros, tmp_path, *options) as (launch, kill):
        ros.until(lambda: acknowledged and any(any(message.data) for message in commands))
        kill("recorder")
        ros.until(lambda: said(diagnostics, "governor", "the recorder has stopped"))
        assert launch.poll() is None
        kill("controller")
        ros.until(lambda: launch.poll() is not None and not any(commands[-1].data))
        assert launch.returncode == 1


def test_the_nodes_do_not_outlive_a_launch_that_is_killed(ros, tmp_path):
    torques = ros.listen("wheel_torques")
    with launched_testbed(ros, tmp_path) as (launch, _):
        ros.until(lambda: torques and any(torques[-1].effort))
        nodes = psutil.Process(launch.pid).children()
        launch.kill()
        ros.until(lambda: not any(torques[-1].effort) and not any(map(is_running, nodes)))


def test_a_simulation_beside_a_plant_fails_and_sends_it_nothing(ros):
    attitudes = ros.listen_to_sensor("attitude")
    ros.spawn(ROOT / "examples" / "testbed_plant.py")
    ros.until(lambda: attitudes)
    arguments = [*LAUNCH, "sim.launch.py", "set:=simulation.duration=1e4"]
    result = subprocess.run(arguments, env=ros.environment, capture_output=True, text=True)
    ros.spin(3.0)
    assert (result.returncode, angle_to(attitudes[-1], (0.0, 0.0, 0.0, 1.0))) == (1, 0.0)
    assert "/plant also publishes" in result.stdout + result.stderr
