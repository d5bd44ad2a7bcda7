"""A simulated flight as someone else's bag: their topic names and clock, and no scenario."""

import numpy as np
from rosbags.rosbag2 import Writer
from rosbags.typesys import Stores, get_typestore

from spacecraft_mpc.simulation.loop import Loop

STORE = get_typestore(Stores.ROS2_JAZZY)
EPOCH = 1_700_000_000 * 10**9
IMU, JOINTS = "sensor_msgs/msg/Imu", "sensor_msgs/msg/JointState"


def new(kind, *fields):
    return STORE.types[kind.replace("/", "/msg/")](*fields)


def _header(stamp):
    return new("std_msgs/Header", new("builtin_interfaces/Time", *divmod(stamp, 10**9)), "")


def imu_message(stamp, quaternion, rate):
    turn, zeros = new("geometry_msgs/Quaternion", *quaternion), np.zeros(9)
    vector = new("geometry_msgs/Vector3", *rate)
    return new("sensor_msgs/Imu", _header(stamp), turn, zeros, vector, zeros, vector, zeros)


def joint_message(stamp, names, velocity=(), effort=()):
    fields = (np.array(values, float) for values in ((), velocity, effort))
    return new("sensor_msgs/JointState", _header(stamp), names, *fields)


def record_as_stranger(scenario, path):
    names, field = scenario.wheel_names, "velocity" if scenario.takes_speeds else "effort"
    with Writer(path, version=8) as writer:
        imu, wheels, drives = (
            writer.add_connection(name, kind, typestore=STORE)
            for name, kind in (("/imu", IMU), ("/joints", JOINTS), ("/wheel_torques", JOINTS))
        )
        for step, sample in enumerate(Loop([scenario])):
            stamp, seen = EPOCH + round(step * scenario.period * 1e9), sample.measured
            for connection, message in (
                (imu, imu_message(stamp, seen.attitude[:, 0], seen.rate[:, 0])),
                (wheels, joint_message(stamp, names, seen.wheel_speeds[:, 0])),
                (drives, joint_message(stamp, names, **{field: sample.command.for_drives[:, 0]})),
            ):
                writer.write(connection, stamp, STORE.serialize_cdr(message, connection.msgtype))
    return path
