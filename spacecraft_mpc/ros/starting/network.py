"""Keeping simulated traffic on this host. It imports no ROS."""

import os
from collections.abc import Mapping

OPT_OUT = "SPACECRAFT_MPC_NETWORK"
_RANGE = "ROS_AUTOMATIC_DISCOVERY_RANGE"


def localhost_settings(environment: Mapping[str, str]) -> dict[str, str]:
    """What to add to an environment. A value that only the user can have set is left to hold."""
    if environment.get(OPT_OUT) == "1":
        return {}
    distribution = environment.get("ROS_DISTRO")
    if distribution == "humble":  # it reads nothing else, and its setup script sets 0
        return {"ROS_LOCALHOST_ONLY": "1"}
    # From Iron on, the setup script sets SUBNET in every shell.
    is_default = environment.get(_RANGE, "") in ("", "SUBNET" if distribution else "")
    return {_RANGE: "LOCALHOST"} if is_default else {}


def stay_on_localhost() -> None:
    os.environ.update(localhost_settings(os.environ))
