"""Nothing moves hardware by accident, and nothing leaves it spinning."""

import glob
import os
import signal

import numpy as np
import pytest
import yaml

pytest.importorskip("rclpy", reason="needs ROS 2")

from geometry_msgs.msg import QuaternionStamped
from lifecycle_msgs.msg import Transition
from rcl_interfaces.srv import GetParameters, ListParameters, SetParameters
from rclpy.parameter import Parameter, parameter_value_to_python

from spacecraft_mpc import load_scenario
from spacecraft_mpc.messages.reports import ControllerReport, GovernorReport, decode_report
from support.held import SCENARIO, Rig
from support.ros import SECOND, angle_to, joints, said, stamp
from support.tools import PATIENCE, ROOT

PLANT = ROOT / "examples" / "testbed_plant.py"
SLOW_RIG = {"simulation.clock": "wall", "controller.timeout": 6}
FAKETIME = glob.glob("/usr/lib/*/faketime/libfaketimeMT.so.1")


def test_a_simulation_sends_a_strangers_plant_nothing_and_names_it(ros):
    attitudes = ros.listen_to_sensor("attitude")
    ros.spawn(PLANT)
    ros.until(lambda: attitudes)
    scenario = load_scenario("rest_to_rest", {"simulation.duration": 1e5})
    nodes = [ros.start(n, scenario, "-p", "simulated:=true") for n in ("governor", "controller")]
    nodes.append(ros.start("simulator", scenario))
    ros.until(lambda: all(node.poll() == 1 for node in nodes))
    assert all("/plant also publishes /" in node.output() for node in nodes)
    attitudes.clear()
    ros.until(lambda: attitudes and stamp(attitudes[-1]) > 10**9 * SECOND)
    assert angle_to(attitudes[-1], (0.0, 0.0, 0.0, 1.0)) == 0.0


def test_a_simulation_sends_a_testbeds_drive_nothing(ros):
    commands = ros.listen("commands")
    scenario = load_scenario("rest_to_rest", {"simulation.duration": 1e5})
    ros.start("drive", scenario)
    ros.until(lambda: commands)
    nodes = [ros.start(n, scenario, "-p", "simulated:=true") for n in ("governor", "controller")]
    ros.start("simulator", scenario)
    ros.until(lambda: all(node.poll() == 1 for node in nodes))
    assert "/drive also publishes /commands" in nodes[1].output()
    assert not any(any(command.data) for command in commands)


@pytest.mark.skipif(not FAKETIME, reason="needs libfaketime")
def test_control_goes_on_when_the_system_clock_is_set_back(ros, tmp_path):
    (offset := tmp_path / "offset").write_text("+0")
    ros.environment |= {"LD_PRELOAD": FAKETIME[0], "FAKETIME_TIMESTAMP_FILE": str(offset)}
    ros.environment |= {"FAKETIME_NO_CACHE": "1", "FAKETIME_DONT_FAKE_MONOTONIC": "1"}
    ros.environment |= {"FAKETIME_FORCE_MONOTONIC_FIX": "0"}
    scenario = load_scenario("cubesat_3u", SLOW_RIG | {"simulation.duration": 1e4})
    torques, diagnostics = ros.listen("wheel_torques"), ros.listen("/diagnostics")
    ros.start_stack(scenario)
    ros.until(lambda: torques and any(torques[-1].effort))
    before = stamp(torques[-1])
    (tmp_path / "new").write_text("-600")
    (tmp_path / "new").replace(offset)
    ros.until(lambda: stamp(torques[-1]) < before and any(torques[-1].effort))
    ros.until(lambda: said(diagnostics, "controller", "the clock jumped"))


def test_a_dead_simulated_clock_takes_the_torque_away(ros):
    rig = Rig(ros)
    rig.until_driving()
    ros.until(lambda: not rig.is_driving() and said(rig.diagnostics, "controller", "on /clock"))


def test_restarted_nodes_keep_what_the_operator_did(ros, tmp_path):
    files = {name: tmp_path / f"{name}.json" for name in ("governor", "controller")}
    files["governor"].write_text("{}")
    files["controller"].write_text('{"active": true, "failed_wheels": 2}')
    rig = Rig(ros, **{name: ("-p", f"state_file:={path}") for name, path in files.items()})
    reports, plans = ros.listen("controller_status"), ros.listen("governor_status")

    def restart(name):
        rig.nodes[name].kill()
        rig.nodes[name].wait()
        ros.spin(0.3)
        for heard in (rig.diagnostics, rig.torques, reports, plans):
            heard.clear()
        rig.nodes[name] = rig.start(name)

    target = QuaternionStamped()
    target.quaternion.z, target.quaternion.w = 0.6, 0.8
    ros.publisher("target", subscribers=1).publish(target)
    assert ros.set_parameter("controller", "wheels.max_torque", 0.25).successful
    ros.until(lambda: rig.advance() or "target" in files["governor"].read_text())
    origin = yaml.safe_load(files["governor"].read_text())["origin"]
    restart("controller")
    restart("governor")
    ros.until(lambda: rig.advance() or (rig.is_driving() and reports and plans))
    assert np.abs([message.effort for message in rig.torques]).max() <= 0.25
    assert decode_report(ControllerReport, reports[-1]).failed_wheels == 2
    assert decode_report(GovernorReport, plans[-1]).target == [0.0, 0.0, 0.6, 0.8]
    assert yaml.safe_load(files["governor"].read_text())["origin"] == origin < rig.now

    ros.transition(Transition.TRANSITION_DEACTIVATE)
    restart("controller")
    ros.until(lambda: rig.advance() or said(rig.diagnostics, "controller", "inactive"))
    rig.advance(3)
    assert not rig.torques


def test_a_controller_whose_state_is_lost_starts_inactive(ros, tmp_path):
    diagnostics = ros.listen("/diagnostics")
    ros.start("controller", SCENARIO, "-p", f"state_file:={tmp_path / 'gone.json'}")
    ros.until(lambda: said(diagnostics, "controller", "inactive, as its state was lost"))


def test_control_goes_on_without_the_recorder_and_says_so(ros, tmp_path):
    rig = Rig(ros, governor=("-p", "expect_recorder:=true"))
    acknowledged = ros.listen("recorded")
    recorder = ros.start("recorder", SCENARIO, "-p", f"bag:={tmp_path / 'bag'}")
    ros.until(lambda: len(acknowledged) > 20)
    recorder.kill()
    ros.until(lambda: said(rig.diagnostics, "governor", "recorder has stopped"))
    rig.until_driving()


@pytest.mark.parametrize("is_declared", [False, True])
def test_an_imu_in_north_east_down_stops_the_torque_unless_it_is_declared(ros, is_declared):
    ned = {"sensors.world": "ned", "sensors.imu_rpy_deg": [180, 0, 0]}
    scenario = load_scenario("cubesat_3u", {"simulation.duration": 1e4})
    truth, torques = ros.listen("truth/attitude"), ros.listen("wheel_torques")
    diagnostics, wheels = ros.listen("/diagnostics"), ros.listen("truth/wheels")
    for node in ("governor", "controller"):
        ros.start(node, scenario.replace(ned if is_declared else {}))
    ros.start("simulator", scenario.replace(ned | {"simulation.peer_timeout": PATIENCE}))
    if is_declared:
        target = scenario.attitudes("reference")[:, 0]
        ros.until(lambda: truth and angle_to(truth[-1], target) < 1e-5)
        assert not said(diagnostics, "controller", "contradict")
    else:
        ros.until(lambda: said(diagnostics, "controller", "sensors.imu_rpy_deg: [180, 0, 0]"))
        ros.until(lambda: wheels and stamp(wheels[-1]) > 20 * SECOND)
        assert not any(torques[-1].effort)
        assert np.abs(wheels[-1].velocity).max() < 0.5 * scenario.spacecraft.max_speed[0]


def test_steps_go_on_while_a_redesign_is_held_up(ros):
    import psutil

    rig = Rig(ros)
    rig.until_driving()
    assert ros.set_parameter("controller", "wheels.max_torque", 0.9).successful
    workers = psutil.Process(rig.nodes["controller"].pid).children()
    for worker in workers:
        worker.suspend()
    client = ros.node.create_client(SetParameters, "/controller/set_parameters")
    assert client.wait_for_service(PATIENCE)
    ros.spin(0.3)
    asked = [Parameter("wheels.max_torque", value=0.1).to_parameter_msg()]
    answer, count = client.call_async(SetParameters.Request(parameters=asked)), len(rig.torques)
    ros.until(lambda: rig.advance() or len(rig.torques) > count + 10)
    assert not answer.done()
    for worker in workers:
        worker.resume()
    ros.until(answer.done)
    ros.until(lambda: rig.advance() or 0 < np.abs(rig.torques[-1].effort).max() <= 0.1)
    assert "one bit" in ros.set_parameter("controller", "wheels.max_torque", 1e9).reason
    rig.nodes["controller"].kill()
    ros.until(lambda: not any(w.is_running() and w.status() != "zombie" for w in workers))


@pytest.mark.parametrize("kind", ["torque", "speed"])
def test_the_drive_node_forwards_in_order_and_outlives_the_controller(ros, kind):
    commands = ros.listen("commands")
    drive = ros.start("drive", SCENARIO.replace({"wheels.command": kind, "controller.period": 0.1}))
    publisher = ros.publisher("wheel_torques", subscribers=1)
    names = ["wheel_3", "wheel_1", "wheel_2"]
    message = joints(0, names, effort=[0.3, 0.1, 0.2], velocity=[3.0, 1.0, 2.0])
    sent = [0.1, 0.2, 0.3] if kind == "torque" else [1.0, 2.0, 3.0]
    ros.until(lambda: publisher.publish(message) or sent in [list(c.data) for c in commands])
    publisher.publish(joints(0, effort=[float("nan")] * 3, velocity=[float("nan")] * 3))
    ros.spin(0.5)
    count, safe = len(commands), [0.0] * 3 if kind == "torque" else sent
    ros.until(lambda: len(commands) > count + 3 and list(commands[-1].data) == safe)
    assert all(list(command.data) in (sent, safe) for command in commands)
    drive.terminate()
    assert drive.wait(PATIENCE) == 0


def test_wheel_speeds_may_come_one_message_a_wheel(ros):
    rig = Rig(ros)

    def advance(wheels):
        rig.advance(0.25, silent=["wheel_speeds"])
        for number in wheels:
            ros.publish("wheel_speeds", joints(rig.now + number, [f"wheel_{number}"]))

    ros.until(lambda: advance([2, 1, 3]) or rig.is_driving())
    ros.until(lambda: advance([1, 2]) or said(rig.diagnostics, "controller", "from wheel_3"))
    ros.until(lambda: advance([1, 2]) or not rig.is_driving())


def test_a_dump_of_the_parameters_is_a_scenario_and_a_parameter_file(ros, tmp_path):
    ros.start("controller", load_scenario("wheel_failure"))
    assert ros.set_parameter("controller", "wheels.max_speed_rpm", 3000).successful
    assert ros.set_parameter("controller", "constraints.max_rate_deg", 5.0).successful
    ros.spin(0.5)
    names = ros.request(ListParameters, "/controller/list_parameters").result.names
    values = ros.request(GetParameters, "/controller/get_parameters", names=names).values
    dumped = dict(zip(names, map(parameter_value_to_python, values), strict=True))
    (path := tmp_path / "dump.yaml").write_text(yaml.dump({"/**": {"ros__parameters": dumped}}))
    scenario = load_scenario(path)
    assert scenario["wheels.max_speed"] == pytest.approx([100 * np.pi] * 4)
    assert scenario["constraints.max_rate"] == pytest.approx(np.radians([5] * 3))
    diagnostics = ros.listen("/diagnostics")
    ros.spawn("-m", "spacecraft_mpc.ros.nodes.governor", "--ros-args", "--params-file", path)
    ros.until(lambda: said(diagnostics, "governor", "no input heard"))


def test_an_ordinary_publisher_of_targets_matches_every_subscription(ros):
    diagnostics = ros.listen("/diagnostics")
    ros.start("governor", SCENARIO)
    publisher = ros.publisher("target", subscribers=1)
    ros.until(lambda: len(diagnostics) > 1)
    assert ros.node.count_subscribers("/target") == publisher.get_subscription_count() == 1


def test_a_bag_has_only_its_own_simulators_clock(ros, tmp_path):
    from rosbags.rosbag2 import Reader

    ros.start_stack(load_scenario("large_slew", {"simulation.duration": 1e5}), "other")
    scenario = load_scenario("cubesat_3u", {"simulation.duration": 5})
    recorder = ros.start("recorder", scenario, "-p", f"bag:={tmp_path / 'bag'}")
    for node in ("governor", "controller"):
        ros.start(node, scenario)
    assert ros.start("simulator", scenario, "-p", "await_recorder:=true").wait(PATIENCE) == 0
    recorder.send_signal(signal.SIGINT)
    recorder.wait(PATIENCE)
    with Reader(tmp_path / "bag") as reader:
        ticks = [at for connection, at, _ in reader.messages() if connection.topic == "/clock"]
    assert ticks == [step * SECOND // 10 for step in range(51)]


def test_the_attitude_goes_to_tf2_ros_where_that_is_installed(ros, tmp_path):
    (tmp_path / "tf2_ros.py").write_text(
        "class TransformBroadcaster:\n"
        "    def __init__(self, node): pass\n"
        "    def sendTransform(self, t):\n"
        "        print(t.header.frame_id, t.child_frame_id, t.transform.rotation.w, flush=True)\n"
    )
    ros.environment["PYTHONPATH"] = os.pathsep.join([str(tmp_path), os.getenv("PYTHONPATH", "")])
    rig = Rig(ros)
    ros.until(lambda: rig.advance() or "inertial base_link 1.0" in rig.nodes["governor"].output())
