import pytest

from spacecraft_mpc.ros.starting.network import OPT_OUT, localhost_settings

RANGE = "ROS_AUTOMATIC_DISCOVERY_RANGE"


@pytest.mark.parametrize(
    ("shell", "added"),
    [
        ({}, {RANGE: "LOCALHOST"}),
        ({"ROS_DISTRO": "jazzy", RANGE: "SUBNET"}, {RANGE: "LOCALHOST"}),
        ({"ROS_DISTRO": "humble", "ROS_LOCALHOST_ONLY": "0"}, {"ROS_LOCALHOST_ONLY": "1"}),
        ({"ROS_DISTRO": "jazzy", RANGE: "SYSTEM_DEFAULT"}, {}),
        ({"ROS_DISTRO": "kilted", RANGE: "OFF"}, {}),
        ({RANGE: "SUBNET"}, {}),
        ({"ROS_DISTRO": "jazzy", RANGE: "SUBNET", OPT_OUT: "1"}, {}),
    ],
)
def test_a_simulation_stays_on_localhost_unless_the_user_has_said_otherwise(shell, added):
    assert localhost_settings(shell) == added
