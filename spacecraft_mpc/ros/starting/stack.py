"""The one description of the stack, which the launch files and `run` both start.

It imports no ROS, so it serves whichever of the two is at hand.
"""

from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from ...embedded.boards import check_choice
from ...errors import InputError
from ...flight.assembly import create_computer
from ...plant import Plant
from ...scenario import Scenario
from ...scenario.reading.document import format_document


@dataclass(frozen=True)
class NodeSpec:
    name: str
    executable: str
    parameter_files: tuple[Path, ...]
    ends_flight: bool = False  # the stack shuts down when this node exits


def check_stack(scenario: Scenario, controller: str) -> None:
    """Refuse what a node would refuse, before any starts."""
    check_choice(controller, scenario)
    create_computer(scenario)
    Plant([scenario]).measure()


def check_libraries(*names: str) -> None:
    """Raises ModuleNotFoundError now, and not after the flight."""
    for name in names:
        if not find_spec(name):
            raise ModuleNotFoundError(name=name)


def describe_stack(
    scenario: Scenario,
    folder: Path,
    controller: str = "host",
    bag: Path | None = None,
    simulated: bool = True,
    print_progress: bool = False,
    autostart: bool = True,
    has_drive: bool = False,
) -> list[NodeSpec]:
    """The nodes to start, with their parameter files written into `folder`.

    The files are in the one spelling that rcl accepts, however the user wrote the scenario.
    """
    if bag and bag.exists():
        raise InputError(f"{bag}: exists already, and is not overwritten")
    shared = folder / "scenario.yaml"
    shared.write_text(scenario.to_yaml(), encoding="utf-8")

    def node(name: str, executable: str, ends_flight: bool = False, **options: Any) -> NodeSpec:
        files = [shared]
        if options:
            files.append(folder / f"{name}.yaml")
            files[-1].write_text(format_document(options), encoding="utf-8")
        return NodeSpec(name, executable, tuple(files), ends_flight)

    def lasting(name: str) -> dict[str, Any]:
        (folder / f"{name}.json").write_text("{}", encoding="utf-8")
        return {"simulated": simulated, "state_file": str(folder / f"{name}.json")}

    is_watched = bag is not None and not simulated
    nodes = [node("governor", "governor", expect_recorder=is_watched, **lasting("governor"))]
    if scenario.has_estimator:
        nodes.insert(0, node("estimator", "estimator", simulated=simulated))
    own = lasting("controller") | {"autostart": autostart}
    if controller == "host":
        nodes.append(node("controller", "controller", False, **own))
    else:
        if port := controller.partition("serial:")[2]:
            controller = f"serial:{Path(port).absolute()}"
        nodes.append(node("controller", "bridge", board=controller, **own))
    if has_drive:
        nodes.append(node("drive", "drive"))
    if simulated:
        options = {"await_recorder": bag is not None, "print_progress": print_progress}
        nodes.insert(0, node("simulator", "simulator", ends_flight=True, **options))
    if bag:
        options_of_bag = {"bag": str(bag.resolve()), "scenario_name": scenario.name}
        nodes.append(node("recorder", "recorder", False, **options_of_bag))
    return nodes
