"""Governor and controller on a clock, as beside a testbed. Most tests own that clock."""

import math

import pytest

pytest.importorskip("rclpy", reason="needs ROS 2")

from lifecycle_msgs.msg import Transition
from trajectory_msgs.msg import MultiDOFJointTrajectory, MultiDOFJointTrajectoryPoint

from spacecraft_mpc import load_scenario
from support.held import PERIOD, SCENARIO, Rig
from support.ros import SECOND, angle_to, imu, joints, said, stamp
from support.tools import PATIENCE, ROOT


@pytest.fixture
def rig(ros):
    return Rig(ros)


@pytest.mark.parametrize("sensor", ["attitude", "wheel_speeds"])
def test_torque_is_zero_within_three_periods_of_silence_and_then_resumes(rig, ros, sensor):
    ros.until(lambda: said(rig.diagnostics, "controller", "no input heard yet on"))
    assert not rig.torques
    rig.until_driving()
    rig.advance(3, silent=[sensor])
    ros.until(lambda: not rig.is_driving())  # the clock stands still meanwhile
    ros.until(lambda: all(said(rig.diagnostics, name, sensor) for name in rig.nodes))
    ros.until(lambda: said(rig.diagnostics, "controller", "stale input"))
    rig.until_driving()
    rig.check()


def test_no_message_crashes_a_node_or_passes_for_data(rig, ros):
    rig.until_driving()
    references = ros.publisher("reference", subscribers=1)
    for _ in range(14):
        rig.advance(0.25, silent=["attitude", "wheel_speeds"])
        now, unprovided = rig.now, imu(rig.now)
        unprovided.orientation_covariance[0] = -1.0
        for message in (
            imu(now, (math.nan, 0.0, 0.0, 1.0)),
            imu(now, (0.0, 0.0, 0.0, 0.0)),
            imu(now, rate=(math.inf, 0.0, 0.0)),
            imu(now, rate=(1e200, 0.0, 0.0)),
            imu(0),
            imu(now - 10 * PERIOD),
            imu(now + 1000 * SECOND),
            unprovided,
        ):
            ros.publish("attitude", message)
        for message in (
            joints(now, velocity=[0.0, 0.0]),
            joints(now, velocity=[0.0, math.nan, 0.0]),
            joints(now, ["wheel_1", "wheel_1", "wheel_3"]),
            joints(now, []),
        ):
            ros.publish("wheel_speeds", message)
        references.publish(MultiDOFJointTrajectory())
        references.publish(MultiDOFJointTrajectory(points=[MultiDOFJointTrajectoryPoint()]))
    ros.until(lambda: not rig.is_driving() and said(rig.diagnostics, "controller", "ignored"))
    ros.publish("attitude", imu(rig.now, rate=(1e11, -1e11, 1e11)))  # absurd, but well-formed
    ros.publish("wheel_speeds", joints(rig.now, velocity=[1e11, 0.0, -1e11]))
    rig.advance(2)
    rig.until_driving()
    rig.check()


def test_a_reordered_sample_is_not_answered(rig, ros):
    rig.until_driving()
    rig.advance(1)
    ros.publish("attitude", imu(rig.now - PERIOD // 8))
    ros.until(lambda: said(rig.diagnostics, "controller", "no newer than the last"))


def test_deactivation_and_shutdown_zero_the_torque(rig, ros):
    rig.until_driving()
    ros.transition(Transition.TRANSITION_DEACTIVATE)
    ros.until(lambda: not rig.is_driving() and said(rig.diagnostics, "controller", "inactive"))
    count = len(rig.torques)
    rig.advance(3)
    assert len(rig.torques) == count
    ros.transition(Transition.TRANSITION_ACTIVATE)
    rig.until_driving()
    rig.nodes["controller"].terminate()
    ros.until(lambda: not rig.is_driving())
    assert rig.nodes["controller"].wait(PATIENCE) == 0


def test_control_stops_without_the_governor_and_returns_with_it(rig, ros):
    rig.until_driving()
    rig.nodes["governor"].kill()
    rig.advance(3)
    ros.until(lambda: not rig.is_driving() and said(rig.diagnostics, "controller", "on reference"))
    rig.nodes["governor"] = rig.start("governor")
    rig.until_driving()
    rig.check()


def test_a_restarted_controller_takes_over(rig, ros):
    rig.until_driving()
    rig.nodes["controller"].kill()
    ros.spin(0.5)
    rig.nodes["controller"] = rig.start("controller")
    rig.until_driving()
    rig.check()


def test_control_goes_on_after_the_clock_jumps_back(rig, ros):
    rig.until_driving()
    rig.now -= 500 * SECOND
    ros.until(lambda: rig.advance() or (rig.is_driving() and stamp(rig.torques[-1]) <= rig.now))
    rig.check()


def test_full_wheels_and_missed_deadlines_are_diagnosed(rig, ros):
    rig.until_driving()
    rig.now += 2 * PERIOD
    rig.advance(2, speed=9.5)
    for words in ("wheels nearly full", "deadline missed"):
        ros.until(lambda: all(said(rig.diagnostics, name, words) for name in rig.nodes))  # noqa: B023


@pytest.mark.parametrize("clock", ["wall", "lockstep"])
def test_the_example_plant_is_flown_to_its_target(ros, clock):
    """A plant that stamps with the time of day is followed, even if the scenario forgets to say."""
    slew = {"reference.rpy": [0.2, -0.1, 0.3], "simulation.clock": clock, "controller.timeout": 6}
    scenario, attitudes = load_scenario("cubesat_3u", slew), ros.listen_to_sensor("attitude", "sat")
    for node in ("governor", "controller"):
        ros.start(node, scenario, namespace="sat")
    example = ROOT / "examples" / "testbed_plant.py"
    assert "import spacecraft_mpc" not in example.read_text()
    ros.spawn(example, "--ros-args", "-r", "__ns:=/sat")
    target = scenario.attitudes("reference")[:, 0]
    ros.until(
        lambda: len(attitudes) > 40 and max(angle_to(a, target) for a in attitudes[-40:]) < 1e-3
    )


def test_the_simulator_times_out_an_old_command_and_ignores_bad_ones(ros):
    wheels, publisher = ros.listen("truth/wheels"), ros.publisher("wheel_torques")
    simulator = ros.start("simulator", SCENARIO.replace({"controller.period": 0.2}))
    ros.until(lambda: wheels and publisher.get_subscription_count())
    while not any(message.effort[0] for message in wheels):
        now = ros.node.get_clock().now().nanoseconds
        for effort in ([5.0, 0.0, 0.0], [math.nan] * 3, [1.0]):
            publisher.publish(joints(now, effort=effort))
        ros.spin(0.1)
    ros.until(lambda: stamp(wheels[-1]) > now + 3 * 0.2 * SECOND)
    assert list(wheels[-1].effort) == [0, 0, 0]
    assert {message.effort[0] for message in wheels} == {0.0, 1.0}
    assert simulator.poll() is None
