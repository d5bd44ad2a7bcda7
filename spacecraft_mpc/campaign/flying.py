"""Flying a range of a campaign's runs, as many at once as share a design."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from ..model.signals import NANOSECONDS, stamp_of
from ..model.spacecraft import wheel_numbers
from ..scenario import Scenario
from ..simulation.blocks import fly_blocks
from ..simulation.loop import Loop, per_run
from ..simulation.metrics import Metrics, Scorer, check_requirements, stated_requirements
from ..simulation.summary import flags_raised
from .dispersions import Dispersions
from .plan import Plan, as_arguments, as_value

Row = dict[str, Any]

_FIGURES = (
    "settling_time",
    "overshoot",
    "final_error",
    "peak_torque",
    "peak_wheel_speed",
    "mean_iterations",
    "peak_iterations",
)


def columns(plan: Plan) -> list[str]:
    first = ["run", "passed", "cause", *plan.grid, *_FIGURES, "failed_wheels", "flags", "overrides"]
    return first + ["cone_margin"] * plan.has_cones


def fly_runs(plan: Plan, runs: range) -> list[Row]:
    """One row of runs.csv for each run, in order. A run that raises is a failed row."""
    rows: dict[int, Row] = {run: {"run": run} for run in runs}
    batches: dict[str, list[tuple[Row, Scenario]]] = defaultdict(list)
    for first in runs[: plan.points]:
        point, own = plan.point(first), range(first, runs.stop, plan.points)
        design = as_arguments({key: value for key, value in point.items() if not per_run(key)})
        for run, overrides in zip(own, _overrides(plan, point, own), strict=True):
            row = rows[run]
            row |= {key: as_value(value) for key, value in point.items()}
            try:
                scenario = plan.scenario.replace(overrides)
                batches[design].append((row, scenario))
            except ValueError as error:
                row |= _failure(error)
            row["overrides"] = as_arguments(overrides)
    for batch in batches.values():
        _fly_batch(batch)
    return list(rows.values())


def score(scenarios: Sequence[Scenario]) -> list[Metrics]:
    """Fly scenarios that share a design, keeping their figures alone."""
    shared = scenarios[0]
    if shared.plans_paths and len(scenarios) > 1:  # each then leaves the compiled loop by itself
        return [metrics for scenario in scenarios for metrics in score([scenario])]
    scorer = Scorer(shared, stamp_of(shared.steps, shared.period) / NANOSECONDS, len(scenarios))
    for block in fly_blocks(Loop(scenarios)):
        scorer.add(block.time, block.columns)
    return [scorer.metrics(run) for run in range(len(scenarios))]


def _overrides(plan: Plan, point: dict[str, Any], runs: range) -> list[dict[str, Any]]:
    """Of runs at one point of the grid. A draw replaces the grid's value, however it was spelt."""
    try:
        dispersions = Dispersions(plan.scenario.replace(point)) if plan.draws else None
    except ValueError:  # each run then fails with the cause
        dispersions = None
    if not dispersions:
        return [point] * len(runs)

    def stem(key: str) -> str:
        return key.removesuffix("_deg").removesuffix("_rpm").replace(".rpy", ".quaternion")

    return [
        {key: value for key, value in point.items() if stem(key) not in drawn} | drawn
        for drawn in dispersions.draw([run // plan.points for run in runs])
    ]


def _fly_batch(batch: list[tuple[Row, Scenario]]) -> None:
    try:
        results = score([scenario for _, scenario in batch])
    except Exception as error:  # one run must not stop the rest: halve until it stands alone
        if len(batch) == 1:
            batch[0][0].update(_failure(error))
        else:
            _fly_batch(batch[: len(batch) // 2])
            _fly_batch(batch[len(batch) // 2 :])
        return
    for (row, _), metrics in zip(batch, results, strict=True):
        row.update(_outcome(batch[0][1], metrics))


def _outcome(scenario: Scenario, metrics: Metrics) -> Row:
    """A run passes if it meets the scenario's requirements or, without any, if it settles."""
    checks = check_requirements(scenario, metrics)
    causes = [check.title for check in checks if not check.passed]
    if not stated_requirements(scenario) and math.isinf(metrics.settling_time):
        causes.append("did not settle")
    cones = {"cone_margin": min(metrics.cone_margins)} if metrics.cone_margins else {}
    return (
        {name: getattr(metrics, name) for name in _FIGURES}
        | cones
        | {
            "passed": int(not causes),
            "cause": " and ".join(causes),
            "failed_wheels": wheel_numbers(metrics.failed_wheels),
            "flags": " ".join(flags_raised(metrics)),
        }
    )


def _failure(error: Exception) -> Row:
    return {"passed": 0, "cause": "error: " + " ".join(str(error).split())}
