"""The controller's tables as version 0.1.0 made them, for its bags and its firmware."""

from ..core.tables import Tables
from ..scenario import Scenario
from .design import design_controller
from .quantise import quantise


def released_tables(scenario: Scenario) -> Tables:
    design = design_controller(scenario)
    tables = quantise(design)
    if not tables.uses_gpd and not scenario["controller.max_iterations"]:
        tables.settings["max_iterations"] = design.ample_iterations
    return tables
