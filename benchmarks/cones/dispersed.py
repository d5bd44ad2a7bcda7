"""Flights on the core alone, from rest outside the cones to any target at all."""

import os
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

from spacecraft_mpc import Metrics, load_scenario
from spacecraft_mpc.campaign.flying import score
from spacecraft_mpc.campaign.plan import Plan
from spacecraft_mpc.campaign.scheduling import fly_campaign
from spacecraft_mpc.core.status import GovernorStatus
from support.cones import dispersed_starts

from ..tables import markdown

_RANDOM = (("Random spacecraft", False, 102), ("The same, as a wheel dies", True, 25))


def fly(has_failure: bool, seed: int) -> list[Metrics]:
    runs = dispersed_starts(seed, has_failure)
    return score(runs) if runs else []


def _row(label: str, margins: list[float], dead_ends: int) -> list[str]:
    figures = (len(margins), sum(margin < 0.0 for margin in margins), dead_ends)
    return [label, *(f"{figure:,}" for figure in figures), f"{np.degrees(min(margins)):.2f}"]


def dispersed_flights() -> str:
    plan = Plan(load_scenario("sun_avoidance", {"governor.path": "eigenaxis"}), 10_000)
    runs = [row for batch in fly_campaign(plan, 0, os.cpu_count() or 1, None) for row in batch]
    stuck = sum("dead_end" in run["flags"] and np.isinf(run["settling_time"]) for run in runs)
    rows = [_row("`campaign sun_avoidance`", [run["cone_margin"] for run in runs], stuck)]
    with ProcessPoolExecutor() as pool:
        for label, has_failure, count in _RANDOM:
            flights = [
                m for some in pool.map(partial(fly, has_failure), range(count)) for m in some
            ]
            stuck = sum(
                bool(m.governor_status & GovernorStatus.DEAD_END) and np.isinf(m.settling_time)
                for m in flights
            )
            rows.append(_row(label, [min(m.cone_margins) for m in flights], stuck))
    return markdown(
        ["On the core alone", "Flights", "Entered", "Dead ends", "Least margin, °"], rows
    )
