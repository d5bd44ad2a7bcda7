"""Governor and controller alone, on wall time, for a testbed."""

from launch import LaunchDescription

from spacecraft_mpc.ros.launching import launch_description


def generate_launch_description() -> LaunchDescription:
    return launch_description(simulated=False)
