"""The stack as a ROS 2 launch description. The files in launch/ are thin calls to this."""

import os
import shlex
import shutil
import tempfile
from pathlib import Path
from typing import Any

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction, RegisterEventHandler, Shutdown
from launch.event_handlers import OnShutdown
from launch.logging import get_logger
from launch_ros.actions import Node

from ..bags.run_folder import BAG, new_run_folder
from ..children import LAUNCHER
from ..errors import FlightError, InputError, missing_library
from ..messages import topics
from ..scenario import Scenario, load_scenario, parse_overrides
from .starting.network import OPT_OUT, localhost_settings
from .starting.stack import NodeSpec, check_libraries, check_stack, describe_stack

_DEFAULT_SCENARIO = "rest_to_rest"
_ARGUMENTS = (
    (
        "scenario",
        "",
        f"A scenario file, or the name of a shipped one. Default: {_DEFAULT_SCENARIO}.",
    ),
    ("set", "", "Overrides, as 'key=value key=value'."),
    ("controller", "host", "host, cortex-m3, cortex-m0, riscv32, leon3 or serial:PORT."),
    ("namespace", "", "Namespace of the nodes and their topics."),
    ("record", "false", "Whether to write a bag."),
    ("out", "", "Folder to create the bag in. Default: a new one under runs/."),
    ("respawn", "false", "Whether to restart an estimator, governor or controller that dies."),
    ("use_sim_time", "false", "Whether to follow /clock, as under a bag player."),
    ("autostart", "true", "Whether the controller starts active."),
    ("drive", "false", "On a testbed: true, or the topic of a forward controller's commands."),
    ("network", "false", "Whether a simulation may be seen from other hosts."),
)
_BOOLEANS = ("true", "false", "1", "0")


def launch_description(simulated: bool) -> LaunchDescription:
    """With the simulator, or with governor and controller alone on wall time."""
    arguments = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, default, description in _ARGUMENTS
    ]
    return LaunchDescription([*arguments, OpaqueFunction(function=_start, args=[simulated])])


def _start(context: Any, simulated: bool) -> list[Any]:
    given = context.launch_configurations
    scenario, is_recorded = _scenario(given, simulated), _is_true(given, "record")
    has_drive = given["drive"].lower() not in _BOOLEANS or _is_true(given, "drive")
    if has_drive and simulated:
        raise InputError("drive: a simulation must not command real drives; use testbed.launch.py")
    try:
        check_libraries(*["rosbags"] * is_recorded)
        check_stack(scenario, given["controller"])
    except ModuleNotFoundError as error:
        raise InputError(missing_library(error)) from None
    bag = None
    if is_recorded:
        bag = (Path(given["out"]) if given["out"] else new_run_folder(scenario.name)) / BAG
    folder = Path(tempfile.mkdtemp(prefix="spacecraft_mpc_"))
    autostart = _is_true(given, "autostart") and scenario.autostart
    nodes = describe_stack(
        scenario,
        folder,
        given["controller"],
        bag,
        simulated,
        autostart=autostart,
        has_drive=has_drive,
    )

    def clean_up(_: Any) -> None:
        shutil.rmtree(folder, ignore_errors=True)

    on_shutdown = OnShutdown(on_shutdown=[OpaqueFunction(function=clean_up)])
    return [RegisterEventHandler(on_shutdown), *(_action(node, given, simulated) for node in nodes)]


def _scenario(given: dict[str, str], simulated: bool) -> Scenario:
    overrides = parse_overrides(shlex.split(given["set"]))
    if not simulated:
        overrides["simulation.clock"] = "wall"
    scenario = load_scenario(given["scenario"] or _DEFAULT_SCENARIO, overrides)
    warnings = scenario.warnings
    if not simulated and not given["scenario"]:
        craft = scenario.spacecraft
        warnings.append(
            f"no scenario:= was given, so this is about to fly a {craft.inertia.max():g} kg m^2 "
            f"spacecraft, with up to {craft.max_torque.max():g} N m"
        )
    for warning in warnings:
        get_logger("spacecraft_mpc").warning(warning)
    return scenario


def _action(node: NodeSpec, given: dict[str, str], simulated: bool) -> Node:
    environment = {}
    if simulated:  # a simulated torque must not reach real wheels on the subnet
        environment = (
            {OPT_OUT: "1"} if _is_true(given, "network") else localhost_settings(os.environ)
        )
    is_restarted = _is_true(given, "respawn") and node.name not in ("simulator", "recorder")
    is_restarted |= node.name == "drive"  # else its last command would stand
    is_renamed = node.name == "drive" and given["drive"].lower() not in _BOOLEANS

    def on_exit(event: Any, context: Any) -> list[Any]:
        status = event.returncode
        is_borne = is_restarted or (node.name == "recorder" and not simulated)
        if context.is_shutdown or (is_borne and status != 2):
            return []
        if node.ends_flight and status == 0:
            return [Shutdown(reason="the scenario has ended")]
        # Only an exception makes a launch exit with a status other than 0.
        raise FlightError(f"the {node.name} exited with status {status}")

    return Node(
        package="spacecraft_mpc",
        executable=node.executable,
        name=node.name,
        namespace=given["namespace"] or None,
        parameters=[
            *map(str, node.parameter_files),
            {"use_sim_time": _is_true(given, "use_sim_time")},
        ],
        remappings=[(topics.COMMANDS, given["drive"])] if is_renamed else None,
        additional_env=environment | {LAUNCHER: str(os.getpid())},
        output="screen",
        respawn=is_restarted,
        on_exit=on_exit,
    )


def _is_true(given: dict[str, str], name: str) -> bool:
    if given[name].lower() not in _BOOLEANS:
        raise InputError(f"{name}: must be true or false, not {given[name]!r}")
    return given[name].lower() in ("true", "1")
