"""Many flights from outside the cones, and how near they come."""

import os
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

from spacecraft_mpc import Metrics, load_scenario
from spacecraft_mpc.campaign.flying import score
from spacecraft_mpc.campaign.plan import Plan
from spacecraft_mpc.campaign.scheduling import fly_campaign
from spacecraft_mpc.core.status import GovernorStatus
from support.cones import dispersed_starts, hardship_of, planned_blind

from ..tables import markdown

_LATE_SEEDS = [seed for seed in range(1500, 2100) if hardship_of(seed) == "lag and delay"]
_RANDOM = (  # whether a wheel dies, flights a spacecraft, and the spacecraft
    ("Random spacecraft", False, 100, range(102)),
    ("The same, as a wheel dies", True, 100, range(102)),
    ("Others, all with lag and delay", False, 60, _LATE_SEEDS),
)


def fly(has_failure: bool, count: int, seed: int) -> list[Metrics]:
    runs = dispersed_starts(seed, has_failure, count)
    return score(runs) if runs else []


def fly_planned(seed: int) -> Metrics:
    return score([planned_blind(seed)])[0]


def _row(label: str, margins: list[float], dead_ends: int) -> list[str]:
    figures = (len(margins), sum(margin < 0.0 for margin in margins), dead_ends)
    return [label, *(f"{figure:,}" for figure in figures), f"{np.degrees(min(margins)):.2f}"]


def _row_of(label: str, flights: list[Metrics]) -> list[str]:
    stuck = sum(
        bool(m.governor_status & GovernorStatus.DEAD_END) and np.isinf(m.settling_time)
        for m in flights
    )
    return _row(label, [min(m.cone_margins) for m in flights], stuck)


def dispersed_flights() -> str:
    plan = Plan(load_scenario("sun_avoidance", {"governor.path": "eigenaxis"}), 10_000)
    runs = [row for batch in fly_campaign(plan, 0, os.cpu_count() or 1, None) for row in batch]
    stuck = sum("dead_end" in run["flags"] and np.isinf(run["settling_time"]) for run in runs)
    rows = [_row("`sun_avoidance`", [run["cone_margin"] for run in runs], stuck)]
    with ProcessPoolExecutor() as pool:
        for label, has_failure, count, seeds in _RANDOM:
            flights = [
                m for some in pool.map(partial(fly, has_failure, count), seeds) for m in some
            ]
            rows.append(_row_of(label, flights))
        planned = list(pool.map(fly_planned, range(2000, 2160)))
        rows.append(_row_of("Planned, with 3 periods of delay", planned))
    return markdown(["", "Flights", "Entered", "Dead ends", "Least margin, °"], rows)
