"""python -m benchmarks.dispersed

10,000 dispersed flights of each spacecraft, and whether physics forced each failure.
"""

import os
import shlex
from collections import Counter
from typing import Any

import numpy as np

from spacecraft_mpc import Scenario, load_scenario, simulate
from spacecraft_mpc.campaign.plan import Plan
from spacecraft_mpc.campaign.report import PassRate
from spacecraft_mpc.campaign.scheduling import fly_campaign
from spacecraft_mpc.model import attitude
from spacecraft_mpc.model.envelope import Envelope, reach
from spacecraft_mpc.model.spacecraft import usable
from spacecraft_mpc.scenario import parse_overrides

from .tables import markdown

_RUNS = 10_000
_HARSH = {"initial_attitude": np.pi, "inertia": 0.2, "momentum": 0.3, "rate": 0.2}
_HARSH |= {"failure_probability": 0.25, "delay": 1}
_VERDICTS = ("False", "Found", "Not found, and settled", "Not found, and not settled")
_CAMPAIGNS = (
    ("cubesat_6u", "default", {}),
    ("large_slew", "default", {}),
    (
        "cubesat_6u",
        "harsh",
        {"dispersions": _HARSH | {"time_constant": 0.2}, "simulation.duration": 300},
    ),
    (
        "large_slew",
        "harsh",
        {"dispersions": _HARSH | {"time_constant": 0.5}, "simulation.duration": 1500},
    ),
)


def momentum_needed(scenario: Scenario) -> float:
    """What the working wheels must hold at rest on the target, as a share of what they can."""
    flight, craft = simulate(scenario), scenario.true_spacecraft
    spins = craft.wheel_inertia * flight.wheel_speeds[-1]
    working = usable(int(flight.failed_wheels[-1]), craft.wheel_count)
    momentum = craft.inertia @ flight.rate[-1] + craft.wheel_axes @ spins
    to_target = attitude.multiply(attitude.conjugate(flight.target[-1]), flight.attitude[-1])
    needed = attitude.rotate(to_target, momentum) - craft.wheel_axes @ (spins * ~working)
    envelope = Envelope(craft.wheel_axes)
    faces = envelope.faces((craft.max_momentum * working)[:, None])
    return float(1.0 / reach(faces, envelope.heights(needed[:, None]))[0])


def verdict(row: dict[str, Any]) -> str:
    wheel = parse_overrides(shlex.split(row["overrides"])[1::2]).get("faults.wheel_failure.wheel")
    if row["failed_wheels"]:
        return "Found" if row["failed_wheels"] == str(wheel) else "False"
    if not wheel:
        return ""
    return "Not found, and settled" if row["passed"] else "Not found, and not settled"


if __name__ == "__main__":
    table, verdicts = [], []
    for name, label, changes in _CAMPAIGNS:
        scenario = load_scenario(name, changes)
        batches = fly_campaign(Plan(scenario, _RUNS), 0, os.cpu_count() or 1, None)
        rows = [row for batch in batches for row in batch]
        failures = [row for row in rows if not row["passed"]]
        needs = {
            row["run"]: momentum_needed(
                scenario.replace(parse_overrides(shlex.split(row["overrides"])[1::2]))
            )
            for row in failures
        }
        unforced = {run: round(need, 2) for run, need in needs.items() if need < 1.0}
        print(f"{name}, {label}: unforced runs and the momentum that they need: {unforced}")
        rate = PassRate(_RUNS - len(failures), _RUNS)
        times = np.percentile([row["settling_time"] for row in rows if row["passed"]], [50, 100])
        interval = " to ".join(f"{end:.2%}" for end in rate.interval)
        figures = [f"{rate.passed:,}", interval, "{:g} / {:g}".format(*times)]
        table.append([f"`{name}`, {label}", *figures, len(needs) - len(unforced), len(unforced)])
        counts = Counter(map(verdict, rows))
        verdicts.append([table[-1][0], *(counts[kind] for kind in _VERDICTS)])
    header = ["Campaign", "Settled", "95% interval", "Median / slowest, s", "Forced", "Other"]
    print(markdown(header, table), markdown(["Verdicts", *_VERDICTS], verdicts), sep="\n\n")
