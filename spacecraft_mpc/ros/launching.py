"""The stack as a ROS 2 launch description. The files in launch/ are thin calls to this."""

import os
import shlex
import shutil
import tempfile
from pathlib import Path
from typing import Any

from launch import LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    OpaqueFunction,
    RegisterEventHandler,
    Shutdown,
)
from launch.event_handlers import OnShutdown
from launch_ros.actions import Node

from ..bags.run_folder import BAG, new_run_folder
from ..errors import InputError
from ..scenario import load_scenario, parse_overrides
from .stack import NodeSpec, check_stack, describe_stack

_ARGUMENTS = (
    ("scenario", "rest_to_rest", "A scenario file, or the name of a shipped one."),
    ("set", "", "Overrides, as 'key=value key=value'."),
    ("controller", "host", "host, cortex-m3, cortex-m0 or serial:PORT."),
    ("namespace", "", "Namespace of the nodes and their topics."),
    ("record", "false", "Whether to write a bag."),
    ("out", "", "Folder to create the bag in. Default: a new one under runs/."),
    ("respawn", "false", "Whether to restart an estimator, governor or controller that dies."),
    ("use_sim_time", "false", "Whether to follow /clock, as under a bag player."),
)


def launch_description(simulated: bool) -> LaunchDescription:
    """With the simulator, or with governor and controller alone on wall time."""
    arguments = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, default, description in _ARGUMENTS
    ]
    return LaunchDescription([*arguments, OpaqueFunction(function=_start, args=[simulated])])


def _start(context: Any, simulated: bool) -> list[Any]:
    given = context.launch_configurations
    overrides = parse_overrides(shlex.split(given["set"]))
    if not simulated:
        overrides["simulation.clock"] = "wall"
    scenario = load_scenario(given["scenario"], overrides)
    check_stack(scenario, given["controller"])
    bag = None
    if _is_true(given, "record"):
        bag = (Path(given["out"]) if given["out"] else new_run_folder(scenario.name)) / BAG
    folder = Path(tempfile.mkdtemp(prefix="spacecraft_mpc_"))
    nodes = describe_stack(scenario, folder, given["controller"], bag, simulated)

    def clean_up(_: Any) -> None:
        shutil.rmtree(folder, ignore_errors=True)

    on_shutdown = OnShutdown(on_shutdown=[OpaqueFunction(function=clean_up)])
    return [RegisterEventHandler(on_shutdown), *(_action(node, given, simulated) for node in nodes)]


def _action(node: NodeSpec, given: dict[str, str], simulated: bool) -> Node:
    # A simulated torque must not reach real wheels on the subnet, unless the user asks.
    key = "ROS_AUTOMATIC_DISCOVERY_RANGE"
    environment = {key: os.environ.get(key, "LOCALHOST")} if simulated else {}
    respawn = _is_true(given, "respawn") and node.name in ("estimator", "governor", "controller")

    def on_exit(event: Any, context: Any) -> list[Any]:
        if context.is_shutdown or (respawn and event.returncode != 2):
            return []
        return [Shutdown(reason=f"the {node.name} exited with status {event.returncode}")]

    return Node(
        package="spacecraft_mpc",
        executable=node.executable,
        name=node.name,
        namespace=given["namespace"] or None,
        parameters=[
            *map(str, node.parameter_files),
            {"use_sim_time": _is_true(given, "use_sim_time")},
        ],
        additional_env=environment,
        output="screen",
        respawn=respawn,
        on_exit=on_exit,
    )


def _is_true(given: dict[str, str], name: str) -> bool:
    if given[name].lower() not in ("true", "false", "1", "0"):
        raise InputError(f"{name}: must be true or false, not {given[name]!r}")
    return given[name].lower() in ("true", "1")
