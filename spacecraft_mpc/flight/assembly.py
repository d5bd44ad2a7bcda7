"""From a scenario to what flies it. The other modules here see only the design's results."""

from ..core.tables import Tables
from ..design.control.design import Design, design_controller
from ..design.control.quantise import quantise
from ..design.guidance.governor import design_governor
from ..design.navigation.estimator import design_estimator
from ..design.tuning import full_scales
from ..scenario import Scenario
from .controller import Arithmetic, Controller
from .estimator import Estimator
from .fixed_point import FixedPointArithmetic
from .floating_point import FloatingPointArithmetic
from .governor import Governor


def design_tables(scenario: Scenario) -> Tables:
    return quantise(design_controller(scenario))


def host_arithmetic(scenario: Scenario, runs: int = 1) -> Arithmetic:
    design = design_controller(scenario)
    return arithmetic_for(design, quantise(design), runs)


def arithmetic_for(design: Design, tables: Tables, runs: int = 1) -> Arithmetic:
    if design.scenario["controller.arithmetic"] == "float":
        return FloatingPointArithmetic(design, tables, runs)
    return FixedPointArithmetic(tables, runs)


def create_controller(scenario: Scenario, runs: int = 1) -> Controller:
    return Controller(host_arithmetic(scenario, runs))


def create_governor(scenario: Scenario, runs: int = 1) -> Governor:
    return Governor(design_governor(scenario), runs)


def create_estimator(scenario: Scenario, runs: int = 1) -> Estimator:
    return Estimator(design_estimator(scenario, full_scales(scenario)), runs)
