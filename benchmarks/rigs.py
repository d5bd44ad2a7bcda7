"""python -m benchmarks.rigs

Random spacecraft with late loops, with a star tracker, and under identification.
"""

import tempfile
from concurrent.futures import Executor, ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

from spacecraft_mpc import simulate
from spacecraft_mpc.bags.flight import BagFlight
from spacecraft_mpc.bags.identification.log import read_log
from spacecraft_mpc.bags.identification.result import identify
from spacecraft_mpc.bags.recording import Recording
from support.kalman import estimation_errors
from support.rigs import LATENESS, fly_late, pointing_against_tracker, survey, with_tracker
from support.spacecraft import eigenaxis_time, random_spacecraft
from support.stranger import record_as_stranger

from .tables import markdown

_SLEWS, _TRACKERS, _SURVEYS = 200, 30, 30


def late_loops(pool: Executor) -> str:
    rows = []
    for kind in LATENESS:
        flights = list(pool.map(partial(fly_late, kind), range(_SLEWS)))
        late = {seed: periods for seed, (_, periods, _) in enumerate(flights) if periods > 0}
        slews = [eigenaxis_time(s) / s.period for s in map(random_spacecraft, late)]
        overshoot = max(metrics.overshoot for metrics, _, _ in flights)
        worst = (f"{max(periods, default=0):.0f}" for periods in (late.values(), slews))
        rows.append([kind.capitalize(), f"{overshoot:.2%}", len(late), *worst])
    header = [
        "Worst overshoot",
        "Slews late",
        "By at most, periods",
        "The longest of them, periods",
    ]
    return markdown(["Lateness", *header], rows)


def track(seed: int) -> list[float]:
    scenario = with_tracker(seed)
    errors = estimation_errors(scenario)[-int(200 / scenario.period) :]
    ours, theirs = np.sqrt(np.mean(errors**2, axis=0) / 3) / scenario["sensors.attitude_noise"]
    return [pointing_against_tracker(scenario, simulate(scenario)), ours, theirs, ours / theirs]


def estimator(pool: Executor) -> str:
    names = ("Pointing", "Our estimate", "The Kalman filter's", "Ours over the filter's")
    figures = np.array(list(pool.map(track, range(_TRACKERS)))).T
    rows = [
        [n, f"{np.median(f):.2f}", f"{f.max():.2f}"] for n, f in zip(names, figures, strict=True)
    ]
    return markdown(["RMS error, over the tracker's", "Median", "Worst"], rows)


def misfits(seed: int) -> dict[str, list[float]]:
    """Each fitted value's error, as a share of its size; NaN where it was not excited."""
    flown, believed = survey(seed)
    with tempfile.TemporaryDirectory() as folder:
        bag = record_as_stranger(flown, Path(folder, "bag"))
        findings = identify(read_log(BagFlight(Recording(bag), believed)), believed).findings

    def fitted(key: str) -> np.ndarray:
        return np.array([f.value if f.is_excited else np.nan for f in findings if f.key == key])

    truth, (i, j) = flown.true_spacecraft.inertia, ([0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2])
    return {
        "Inertia": (fitted("spacecraft.inertia") - truth[i, j])
        / np.sqrt(truth[i, i] * truth[j, j]),
        "Lag": fitted("wheels.time_constant") / flown["plant.wheel_time_constant"] - 1,
        "Friction": fitted("wheels.coulomb_friction") / flown["wheels.coulomb_friction"] - 1,
        "Delay, of a period": fitted("sensors.delay") - flown["plant.delay"],
    }


def identification(pool: Executor) -> str:
    flights, rows = list(pool.map(misfits, range(_SURVEYS))), []
    for name in flights[0]:
        errors = np.abs(np.concatenate([flight[name] for flight in flights]))
        figures = (f"{error:.2%}" for error in np.nanpercentile(errors, [50, 100]))
        rows.append([name, *figures, f"{np.isnan(errors).sum()} of {len(errors)}"])
    return markdown(["Error", "Median", "Worst", "Not excited"], rows)


if __name__ == "__main__":
    with ProcessPoolExecutor() as workers:
        for table in (identification, estimator, late_loops):
            print(table(workers), end="\n\n", flush=True)
