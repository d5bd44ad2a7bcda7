"""From a scenario to what flies it. The other modules here see only the design's results."""

from ..core.tables import Tables
from ..design.design import design_controller
from ..design.governor import design_governor
from ..design.quantise import quantise
from ..scenario import Scenario
from .controller import Arithmetic, Controller
from .fixed_point import FixedPointArithmetic
from .floating_point import FloatingPointArithmetic
from .governor import Governor


def design_tables(scenario: Scenario) -> Tables:
    return quantise(design_controller(scenario))


def host_arithmetic(scenario: Scenario, runs: int = 1) -> Arithmetic:
    if scenario["controller.arithmetic"] == "float":
        return FloatingPointArithmetic(design_controller(scenario), runs)
    return FixedPointArithmetic(design_tables(scenario), runs)


def create_controller(scenario: Scenario, runs: int = 1) -> Controller:
    return Controller(host_arithmetic(scenario, runs))


def create_governor(scenario: Scenario, runs: int = 1) -> Governor:
    return Governor(design_governor(scenario), runs)
