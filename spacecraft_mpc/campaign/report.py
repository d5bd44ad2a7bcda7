"""A campaign's pass rate, distributions and worst runs."""

import heapq
import math
import shlex
from array import array
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import plotly.graph_objects as go
from scipy.special import betaincinv

from ..model.vectors import Array
from ..report.pages import COLOURS, style, write_page
from .folder import REPORT, SCENARIO, read_runs
from .plan import Plan

_WORST = 10
_TITLES = {
    "settling_time": "settling time (s)",
    "final_error": "final error (log10 rad)",
    "overshoot": "overshoot (share of the slew)",
    "peak_wheel_speed": "peak wheel speed (rad/s)",
}


@dataclass(frozen=True)
class PassRate:
    passed: int
    total: int

    @property
    def interval(self) -> tuple[float, float]:
        """Clopper and Pearson's exact 95% interval."""
        passed, failed = self.passed, self.total - self.passed
        return (
            float(betaincinv(passed, failed + 1, 0.025)) if passed else 0.0,
            float(betaincinv(passed + 1, failed, 0.975)) if failed else 1.0,
        )

    def __str__(self) -> str:
        lower, upper = self.interval
        return (
            f"{self.passed} of {self.total} runs passed: {self.passed / self.total:.2%} "
            f"(95% confidence interval {lower:.2%} to {upper:.2%})"
        )


def write_report(folder: Path, plan: Plan, releases: str) -> PassRate:
    values = {name: array("d") for name in _TITLES}
    causes: Counter[str] = Counter()
    passes: Counter[tuple[str, ...]] = Counter()
    for row in read_runs(folder):
        passes[tuple(row[key] for key in plan.grid)] += int(row["passed"])
        if row["cause"]:
            causes[row["cause"]] += 1
        for name, column in values.items():
            column.append(float(row[name] or math.nan))

    rate = PassRate(sum(passes.values()), plan.total)
    write_page(
        folder / REPORT,
        "campaign.html",
        name=plan.scenario.name,
        scenario=plan.scenario,
        rate=rate,
        releases=releases,
        causes=causes.most_common(_WORST),
        grid=list(plan.grid),
        points={point: PassRate(count, max(plan.draws, 1)) for point, count in passes.items()},
        histograms={name: _histogram(name, np.array(column)) for name, column in values.items()},
        worst=heapq.nlargest(_WORST, read_runs(folder), key=_badness),
        command=f"spacecraft-mpc simulate {shlex.quote(str(folder.resolve() / SCENARIO))}",
    )
    return rate


def _badness(row: dict[str, str]) -> tuple[float, ...]:
    figures = (float(row[name] or math.inf) for name in ("settling_time", "final_error"))
    return (-float(row["passed"]), *figures)


def _histogram(name: str, values: Array) -> Any:
    values = values[np.isfinite(values)]
    if name == "final_error":
        values = np.log10(np.maximum(values, 1e-12))
    counts, edges = np.histogram(values.round(9), bins=40)
    bars = go.Bar(x=0.5 * (edges[1:] + edges[:-1]), y=counts, marker_color=COLOURS[0])
    layout = {"xaxis_title": _TITLES[name], "yaxis_title": "runs", "bargap": 0.05}
    return style(go.Figure(bars, layout), height=240)
