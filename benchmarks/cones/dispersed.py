"""Flights on the core alone, from rest outside the cones to any target at all."""

from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
from scipy.spatial.transform import Rotation

from spacecraft_mpc import Metrics
from spacecraft_mpc.campaign.flying import score
from spacecraft_mpc.core.status import GovernorStatus
from support.cones import HARDSHIPS, cone_margins, hard_flight

from ..tables import markdown

_RUNS = 100  # of each spacecraft
_CLEAR = 0.01  # rad, the default margin


def fly(has_failure: bool, seed: int) -> list[Metrics]:
    scenario = hard_flight(HARDSHIPS[2 + seed % 3 // 2] if seed % 3 else "none", seed, "eigenaxis")
    if has_failure and scenario.wheel_count == 3:
        return []
    rng, (moments, axes) = np.random.default_rng(seed), np.linalg.eigh(scenario.spacecraft.inertia)
    starts = Rotation.random(50 * _RUNS, random_state=seed).as_quat()
    runs = []
    for start in starts[cone_margins(scenario, starts).min(axis=1) > _CLEAR][:_RUNS]:
        changes = {
            "initial.quaternion": start,
            "reference.quaternion": Rotation.random(random_state=rng).as_quat(),
            "plant.inertia": axes * (moments * rng.uniform(0.8, 1.2, 3)) @ axes.T,
        }
        if has_failure:
            time = rng.uniform(0.0, 0.15) * scenario["simulation.duration"]
            wheel = int(rng.integers(scenario.wheel_count)) + 1
            changes["faults.wheel_failure"] = {"wheel": wheel, "time": time}
        runs.append(scenario.replace(changes))
    return score(runs)


def dispersed_flights() -> str:
    rows = []
    with ProcessPoolExecutor() as pool:
        for label, has_failure, count in (
            ("Healthy wheels", False, 100),
            ("A wheel dies", True, 25),
        ):
            flights = [
                m for some in pool.map(partial(fly, has_failure), range(count)) for m in some
            ]
            margins = np.degrees([min(metrics.cone_margins) for metrics in flights])
            stuck = sum(
                bool(m.governor_status & GovernorStatus.DEAD_END) and np.isinf(m.settling_time)
                for m in flights
            )
            figures = (len(flights), int((margins < 0).sum()), stuck)
            rows.append([label, *(f"{figure:,}" for figure in figures), f"{margins.min():.2f}"])
    return markdown(["", "Flights", "Entered", "Dead ends", "Least margin, °"], rows)
