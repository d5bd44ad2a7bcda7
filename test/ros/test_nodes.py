"""The three nodes in lockstep, started by hand."""

import numpy as np
import pytest

pytest.importorskip("rclpy", reason="needs ROS 2")

from geometry_msgs.msg import QuaternionStamped, Transform, Twist, Vector3
from rcl_interfaces.srv import DescribeParameters
from scipy.spatial.transform import Rotation
from trajectory_msgs.msg import MultiDOFJointTrajectory, MultiDOFJointTrajectoryPoint

from spacecraft_mpc import load_scenario, simulate
from spacecraft_mpc.ros.process import LATCHED
from support.ros import angle_to, said, stamp
from support.tools import PATIENCE, needs_boards

NODES = ("simulator", "governor", "controller")
ENDLESS = load_scenario(
    "cubesat_6u", {"simulation.duration": 1e5, "simulation.peer_timeout": PATIENCE}
)


def target_of(scenario):
    return scenario.attitudes("reference")[:, 0]


def test_two_stacks_in_two_namespaces_do_not_disturb_each_other(ros):
    scenarios = {
        "one": load_scenario("rest_to_rest", {"simulation.duration": 600}),
        "two": load_scenario("cubesat_3u", {"simulation.duration": 20}),
    }
    heard = {name: ros.listen("wheel_torques", name) for name in scenarios}
    stacks = [ros.start_stack(scenario, name) for name, scenario in scenarios.items()]
    ros.until(lambda: all(stack["simulator"].poll() == 0 for stack in stacks))
    ros.spin(0.5)
    for name, scenario in scenarios.items():
        torques = {stamp(message): list(message.effort) for message in heard[name]}
        steps = [round(at / 1e9 / scenario.period) for at in torques]  # the probe may drop some
        assert len(steps) > 100
        assert list(torques.values()) == simulate(scenario).torque[steps].tolist()


@pytest.mark.parametrize("victim", NODES)
def test_the_slew_finishes_after_a_node_is_killed_and_restarted(ros, victim):
    scenario = ENDLESS.replace({"controller.period": 0.05})
    attitudes, torques = ros.listen("attitude"), ros.listen("wheel_torques")
    nodes = ros.start_stack(scenario)
    ros.until(lambda: torques and stamp(torques[-1]) > 1e9)
    nodes[victim].kill()
    assert stamp(torques[-1]) < 10e9  # of the 19 s that the slew takes
    ros.start(victim, scenario)
    ros.until(lambda: attitudes and angle_to(attitudes[-1], target_of(scenario)) < 1e-4)
    assert np.abs([message.effort for message in torques]).max() <= 2e-3


def test_a_live_target_is_flown_to_and_shown(ros):
    attitudes, markers, poses = ros.listen("attitude"), ros.listen("markers"), ros.listen("pose")
    for node in NODES:
        ros.start(node, ENDLESS)
    publisher, target = ros.publisher("target", subscribers=1), QuaternionStamped()
    ros.until(lambda: len(attitudes) > 20)
    target.quaternion.w = float("nan")
    publisher.publish(target)
    target.quaternion.y, target.quaternion.w = -0.6, -0.8
    publisher.publish(target)
    ros.until(lambda: poses and angle_to(poses[-1].pose, (0, 0.6, 0, 0.8)) < 1e-4)
    shown = {marker.ns: marker.pose for marker in markers[-1].markers}
    assert angle_to(shown["target"], (0, 0.6, 0, 0.8)) < 1e-6


def test_a_moving_target_is_followed_without_lag_and_replays(ros, cli):
    rate, path = np.radians([0.6, -0.48, 0.64]), MultiDOFJointTrajectory()
    turning = Twist(angular=Vector3(**dict(zip("xyz", rate.tolist(), strict=True))))
    path.points = [MultiDOFJointTrajectoryPoint(transforms=[Transform()], velocities=[turning])]
    publisher = ros.node.create_publisher(MultiDOFJointTrajectory, "target_trajectory", LATCHED)
    publisher.publish(path)  # before the governor starts
    attitudes, bag = ros.listen("attitude"), ros.folder / "bag"
    recorder = ros.start("recorder", ENDLESS, "-p", f"bag:={bag}")
    simulator = ros.start("simulator", ENDLESS, "-p", "await_recorder:=true")
    for node in NODES[1:]:
        ros.start(node, ENDLESS)

    def error(message):
        return angle_to(message, Rotation.from_rotvec(rate * stamp(message) / 1e9).as_quat())

    ros.until(lambda: len(attitudes) > 200 and max(map(error, attitudes[-50:])) < 5e-5)
    for process in (simulator, recorder):
        process.terminate()
        assert process.wait(PATIENCE) == 0
    assert cli("replay", bag)[0] == 0


@pytest.mark.parametrize("node", ["controller", pytest.param("bridge", marks=needs_boards)])
def test_parameters_change_the_limits_in_flight_and_bad_ones_are_refused(ros, cli, node):
    swinging = {"reference.sinusoid": {"amplitude": 1.0, "period": 20}}
    scenario = ENDLESS.replace(swinging)
    torques, references = ros.listen("wheel_torques"), ros.listen("reference")
    diagnostics, bag = ros.listen("/diagnostics"), ros.folder / "bag"
    recorder = ros.start("recorder", scenario, "-p", f"bag:={bag}")
    simulator = ros.start("simulator", scenario, "-p", "await_recorder:=true")
    for name in ("governor", node):
        ros.start(name, scenario)
    ros.until(lambda: said(diagnostics, "controller", "saturated"))

    assert ros.set_parameter("controller", "wheels.max_torque", 1e-4).successful
    refusal = ros.set_parameter("controller", "spacecraft.inertia", [1, 1, 5])
    assert not refusal.successful
    assert "triangle inequality" in refusal.reason
    assert not ros.set_parameter("controller", "controller.period", 0.1).successful
    if node == "bridge":
        refusal = ros.set_parameter("controller", "wheels.max_torque", 1.0)
        assert "wheels.max_torque: needs a new export" in refusal.reason
    count = len(torques)
    ros.until(lambda: len(torques) > count + 300)
    assert np.abs([message.effort for message in torques[-30:]]).max() == pytest.approx(
        1e-4, rel=0.1
    )
    planned = references[-1].points[0].accelerations[0].angular
    assert np.linalg.norm([planned.x, planned.y, planned.z]) < 6e-3  # the governor has followed

    names = ["wheels.max_torque"]
    reply = ros.request(DescribeParameters, "/governor/describe_parameters", names=names)
    assert reply.descriptors[0].description == "Motor torque limit. [N m]"
    for process in (simulator, recorder):
        process.terminate()
        assert process.wait(PATIENCE) == 0
    assert cli("replay", bag)[0] == 0


@pytest.mark.parametrize("node", NODES)
def test_a_node_refuses_a_misspelt_parameter(ros, node):
    process = ros.start(node, ENDLESS, "-p", "wheels.max_torqe:=1.0")
    assert process.wait(PATIENCE) == 2
    assert "did you mean wheels.max_torque" in process.output()


def test_a_bag_played_twice_draws_the_recorded_torques_from_live_nodes_twice(ros, recorded_run):
    scenario = load_scenario("wheel_failure", {"simulation.duration": 30})
    torques, diagnostics = ros.listen("wheel_torques"), ros.listen("/diagnostics")
    for node in NODES[1:]:
        ros.start(node, scenario, "-p", "use_sim_time:=true")
    ros.until(lambda: all(said(diagnostics, node, "no input heard yet") for node in NODES[1:]))
    expected = simulate(scenario).torque
    for _ in range(2):
        torques.clear()
        player = ros.spawn(
            "-m", "spacecraft_mpc", "replay", recorded_run, "--publish", "--rate", "8"
        )
        ros.until(lambda: player.poll() is not None and len(set(map(stamp, torques))) == 151)  # noqa: B023
        assert player.returncode == 0
        efforts = np.array(list({stamp(message): message.effort for message in torques}.values()))
        assert np.array_equal(efforts[:, [0, 2, 3]], expected[:, [0, 2, 3]])
    assert said(diagnostics, "controller", "wheel failed")
