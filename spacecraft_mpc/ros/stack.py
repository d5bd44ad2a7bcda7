"""The one description of the stack, which the launch files and `run` both start.

It imports no ROS, so it serves whichever of the two is at hand.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..embedded.boards import check_choice
from ..errors import InputError
from ..flight.assembly import create_controller
from ..plant import Plant
from ..scenario import Scenario
from ..scenario.document import format_document


@dataclass(frozen=True)
class NodeSpec:
    name: str
    executable: str
    parameter_files: tuple[Path, ...]
    ends_flight: bool = False  # the stack shuts down when this node exits


def check_stack(scenario: Scenario, controller: str) -> None:
    """Refuse what a node would refuse, before any starts."""
    check_choice(controller, scenario)
    create_controller(scenario)
    Plant([scenario])


def describe_stack(
    scenario: Scenario,
    folder: Path,
    controller: str = "host",
    bag: Path | None = None,
    simulated: bool = True,
    print_progress: bool = False,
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

    nodes = [node("governor", "governor")]
    if scenario.has_estimator:
        nodes.insert(0, node("estimator", "estimator"))
    if controller == "host":
        nodes.append(node("controller", "controller"))
    else:
        if port := controller.partition("serial:")[2]:
            controller = f"serial:{Path(port).absolute()}"
        nodes.append(node("controller", "bridge", board=controller))
    if simulated:
        options = {"await_recorder": bag is not None, "print_progress": print_progress}
        nodes.insert(0, node("simulator", "simulator", ends_flight=True, **options))
    if bag:
        options_of_bag = {"bag": str(bag.resolve()), "scenario_name": scenario.name}
        nodes.append(node("recorder", "recorder", False, **options_of_bag))
    return nodes
