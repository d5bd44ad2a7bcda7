"""Speed commands, the estimator's node and the age of inputs, on a clock that the test owns."""

import math

import pytest

pytest.importorskip("rclpy", reason="needs ROS 2")

from geometry_msgs.msg import QuaternionStamped

from spacecraft_mpc import load_scenario
from spacecraft_mpc.ros.io.encoding import time_message
from support.ros import SECOND, angle_to, imu, joints, said, stamp
from support.tools import command

SIM_TIME = ("-p", "use_sim_time:=true")
PERIOD = SECOND // 5


class Held:
    """The cubesat's governor and controller, on a spacecraft that does not move."""

    def __init__(self, ros, changes):
        self.ros, self.now = ros, 1000 * SECOND
        self.scenario = load_scenario("cubesat_6u", changes | {"simulation.clock": "wall"})
        self.commands, self.diagnostics = ros.listen("wheel_torques"), ros.listen("/diagnostics")
        self.nodes = [ros.start(n, self.scenario, *SIM_TIME) for n in ("governor", "controller")]

    def advance(self, age=0, is_silent=False):
        self.now += PERIOD // 4
        self.ros.tick(self.now)
        self.ros.spin(0.015)
        if not is_silent:
            speeds = joints(self.now - age, self.scenario.wheel_names, velocity=[200.0] * 4)
            self.ros.publish("wheel_speeds", speeds)
            self.ros.publish("attitude", imu(self.now - age))


def test_a_speed_commanded_wheel_is_never_told_zero(ros):
    rig = Held(ros, {"wheels.command": "speed"})
    ros.until(lambda: rig.advance() or (rig.commands and any(rig.commands[-1].effort)))
    ros.until(lambda: rig.advance(is_silent=True) or not any(rig.commands[-1].effort))
    count = len(rig.commands)
    rig.nodes[1].terminate()
    ros.until(lambda: len(rig.commands) > count or rig.nodes[1].poll() is not None)
    for message in rig.commands:
        assert list(message.velocity) == pytest.approx([200.0] * 4, abs=50)


def test_inputs_that_are_older_than_declared_are_reported(ros):
    rig = Held(ros, {})
    ros.until(
        lambda: (
            rig.advance(age=3 * PERIOD // 2)
            or said(rig.diagnostics, "controller", "older than sensors.delay")
        )
    )


def test_the_estimator_carries_late_samples_forward_and_learns_the_bias(ros):
    scenario = load_scenario("star_tracker", {"simulation.clock": "wall"})
    estimates, diagnostics = ros.listen_to_sensor("attitude"), ros.listen("/diagnostics")
    ros.start("estimator", scenario, *SIM_TIME)
    for topic in ("/clock", "gyro", "star_tracker"):
        ros.publisher(topic, subscribers=1)
    ros.until(lambda: said(diagnostics, "estimator", "no attitude yet"))

    def truth(at):
        half = 0.05 * (at / SECOND - 1000) / 2
        return 0.0, 0.0, math.sin(half), math.cos(half)

    for step in range(200):
        now = 1000 * SECOND + step * PERIOD
        ros.tick(now)
        ros.spin(0.02)
        if step % 5 == 3:
            sample, taken = QuaternionStamped(), now - 2 * PERIOD
            sample.header.stamp, q = time_message(taken), sample.quaternion
            q.x, q.y, q.z, q.w = truth(taken)
            ros.publish("star_tracker", sample)
        ros.publish("gyro", imu(now, rate=(1e-3, 0.0, 0.05)))
    ros.until(lambda: estimates and stamp(estimates[-1]) >= now - 20 * PERIOD)
    assert angle_to(estimates[-1], truth(stamp(estimates[-1]))) < 1e-3
    assert abs(estimates[-1].angular_velocity.x) < 2e-4


def test_four_nodes_fly_what_simulate_does_and_the_bag_replays(cli, tmp_path):
    short = ["--set", "simulation.duration=40"]
    flown = command("run", "star_tracker", *short, "--out", tmp_path / "run")
    assert flown.returncode == 0, flown.stderr
    cli("simulate", "star_tracker", *short, "--csv", tmp_path / "simulated.csv")
    (recorded,) = (tmp_path / "run").glob("*.csv")
    assert recorded.read_text() == (tmp_path / "simulated.csv").read_text()
    assert "all 201 torque" in cli("replay", tmp_path / "run")[1]
