"""A simulated flight as someone else's bag: their topic names and clock, and no scenario."""

import numpy as np
from rosbags.rosbag2 import Writer
from rosbags.typesys import Stores, get_typestore

from spacecraft_mpc.simulation.loop import Loop

STORE = get_typestore(Stores.ROS2_JAZZY)
EPOCH = 1_700_000_000 * 10**9
IMU, JOINTS = "sensor_msgs/msg/Imu", "sensor_msgs/msg/JointState"


def _new(kind, *fields):
    return STORE.types[kind.replace("/", "/msg/")](*fields)


def record_as_stranger(scenario, path):
    none, zeros = np.zeros(0), np.zeros(9)
    with Writer(path, version=8) as writer:
        imu, wheels, drives = (
            writer.add_connection(name, kind, typestore=STORE)
            for name, kind in (("/imu", IMU), ("/joints", JOINTS), ("/wheel_torques", JOINTS))
        )
        for step, sample in enumerate(Loop([scenario])):
            stamp, seen = EPOCH + round(step * scenario.period * 1e9), sample.measured
            header = _new(
                "std_msgs/Header", _new("builtin_interfaces/Time", *divmod(stamp, 10**9)), ""
            )
            turn = _new("geometry_msgs/Quaternion", *seen.attitude[:, 0])
            rate = _new("geometry_msgs/Vector3", *seen.rate[:, 0])
            sent = (none, sample.command.torque[:, 0].copy())
            if scenario.takes_speeds:
                sent = (sample.command.wheel_speeds[:, 0].copy(), none)
            joints = ("sensor_msgs/JointState", header, scenario.wheel_names, none)
            for connection, message in (
                (imu, _new("sensor_msgs/Imu", header, turn, zeros, rate, zeros, rate, zeros)),
                (wheels, _new(*joints, seen.wheel_speeds[:, 0].copy(), none)),
                (drives, _new(*joints, *sent)),
            ):
                writer.write(connection, stamp, STORE.serialize_cdr(message, connection.msgtype))
    return path
