"""The parameter table, and the loading and validation of scenarios."""

from .reading.loading import load_scenario, parse_overrides, shipped_scenarios
from .scenario import Scenario

__all__ = ["Scenario", "load_scenario", "parse_overrides", "shipped_scenarios"]
