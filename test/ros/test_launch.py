"""The launch files. They run where this package is built in a sourced colcon workspace."""

import signal
import subprocess

import pytest

from spacecraft_mpc.children import start_child
from support.tools import PATIENCE, ROOT, call, needs, needs_boards

pytest.importorskip("launch_ros", reason="needs ROS 2's launch_ros, which is not on PyPI")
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
