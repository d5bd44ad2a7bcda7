"""Simulator, governor and controller. Shuts down when the scenario ends."""

from launch import LaunchDescription

from spacecraft_mpc.ros.launching import launch_description


def generate_launch_description() -> LaunchDescription:
    return launch_description(simulated=True)
