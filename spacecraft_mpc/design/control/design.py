"""A scenario's controller in floating point, ready to be quantised."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...core import layout
from ...scenario import Scenario
from ...scenario.checks.resolution import HOPELESS, coarse_limits
from ..tuning import Tuning, tune
from . import flight, paper, presolve
from .presolve import Block
from .wheel_limits import WheelLimits, wheel_limits

_COARSEST_ERROR = 0.02  # rad per solver unit; one bit of Q16.16 is then 0.3 microradians


@dataclass(frozen=True, eq=False)
class Design:
    scenario: Scenario
    tuning: Tuning | None  # None for the paper formulation
    limits: WheelLimits
    blocks: list[Block]

    @cached_property
    def largest_hard_bound(self) -> float:
        """The most that a hard row can ask of the solution, in torque limits."""
        return max(block.largest_values[: block.hard_count].max() for block in self.blocks)

    @cached_property
    def largest_solution(self) -> float:
        return max(block.largest_solution for block in self.blocks)

    @property
    def is_safe_when_stopped(self) -> bool:
        """Whether the first move's window holds every limit, however far the solver got."""
        has_rows = self.limits.coupled or self.scenario["constraints.max_rate"]
        return self.tuning is not None and not has_rows

    @property
    def ample_iterations(self) -> int:
        """As many as the active-set solver could plausibly need."""
        variables = max(block.normals.shape[1] for block in self.blocks)
        return min(4 * variables + max(len(block.rows) for block in self.blocks), 1000)

    @property
    def solver_range(self) -> int:
        """The largest integer that the solver lets its solution reach."""
        gpd = self.scenario["controller.solver"] == "gpd"
        return layout.RANGE // 6 if gpd else layout.RANGE

    @property
    def solver_unit(self) -> float:
        """The solver's 1.0 in torque limits: the power of two that best suits Q16.16."""
        if unit := self.scenario["controller.solver_unit"]:
            return float(unit)
        wanted = min(1.0, _COARSEST_ERROR / self.tuning.linear_zone) if self.tuning else 1.0
        largest = max(self.largest_solution, self.largest_hard_bound)
        needed = 1.01 * largest * 2**16 / self.solver_range
        return float(2.0 ** max(np.floor(np.log2(wanted)), np.ceil(np.log2(needed))))


def design_controller(scenario: Scenario, is_split: bool = True) -> Design:
    """Formulate and presolve. Raises InputError if the numbers admit no controller."""
    if scenario["controller.arithmetic"] == "fixed":
        for key, cause in coarse_limits(scenario, HOPELESS):
            raise scenario.error(key, cause)
    try:
        limits = wheel_limits(scenario)
        if scenario["controller.formulation"] == "paper":
            qp = presolve.eliminate_free_variables(paper.formulate(scenario))
            return Design(scenario, None, limits, presolve.split(presolve.drop_redundant_rows(qp)))
        tuning = tune(scenario)
        blocks = [
            block
            for failed in _planned_failures(scenario)
            for block in presolve.split(
                flight.formulate(scenario, tuning, limits, failed), failed, is_split
            )
        ]
    except np.linalg.LinAlgError as error:
        cause = f"no controller can be designed from these weights and this period ({error})"
        raise scenario.error("controller", cause) from error
    return Design(scenario, tuning, limits, blocks)


def _planned_failures(scenario: Scenario) -> list[int]:
    if not scenario["controller.flight.failure_tables"]:
        return [0]
    singles = (1 << wheel for wheel in range(scenario.wheel_count))
    return [0, *filter(scenario.spacecraft.can_control, singles)]
