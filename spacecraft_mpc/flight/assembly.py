"""From a scenario to what flies it. The other modules here see only the design's results."""

from ..design.control.design import design_controller
from ..design.tables import quantise, tables_without_qp
from ..scenario import Scenario
from .computer import Computer
from .floating_point import FloatingPointComputer


def create_computer(scenario: Scenario, runs: int = 1) -> Computer:
    design = design_controller(scenario)
    if scenario["controller.arithmetic"] == "float":
        return FloatingPointComputer(design, quantise(design), runs)
    return Computer(quantise(design), runs)


def computer_without_qp(scenario: Scenario) -> Computer:
    """For a node that only estimates, or only governs."""
    return Computer(tables_without_qp(scenario))
