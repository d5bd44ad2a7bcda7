"""python -m benchmarks.random_slews

Slews of random spacecraft against the eigenaxis time, and whether each miss could be flown at all.
"""

from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
from scipy import sparse
from scipy.optimize import brentq, linprog

from spacecraft_mpc import Scenario, measure, simulate
from spacecraft_mpc.model.attitude import rotation_between
from support.spacecraft import eigenaxis_time, lasting, random_spacecraft, settling_ratio

from .tables import markdown

_SPACECRAFT = 600
_KNOTS = 60


def farthest_share(scenario: Scenario, duration: float) -> float:
    """How much of the slew can be flown about its axis in this time, from rest to rest.

    It is a linear program in each wheel's speed and the body's rate, at evenly spaced times.
    """
    craft, count = scenario.spacecraft, scenario.wheel_count
    turn = rotation_between(scenario.attitudes("initial"), scenario.attitudes("reference"))[:, 0]
    rate = turn / duration
    momentum = np.column_stack([craft.wheel_axes * craft.max_momentum, craft.inertia @ rate])
    spin = np.column_stack(
        [np.diag(craft.max_momentum), craft.wheel_inertia * (rate @ craft.wheel_axes)]
    )
    change = sparse.eye(_KNOTS, _KNOTS + 1, 1) - sparse.eye(_KNOTS, _KNOTS + 1)
    torque = sparse.kron(change, spin / (craft.max_torque * duration / _KNOTS)[:, None])
    speeds = [(-1.0, 1.0)] * count
    best = linprog(
        -np.tile([0.0] * count + [1.0 / _KNOTS], _KNOTS + 1),
        A_ub=sparse.vstack([torque, -torque]),
        b_ub=np.ones(2 * _KNOTS * count),
        A_eq=sparse.kron(sparse.eye(_KNOTS + 1), momentum / craft.max_momentum.max()),
        b_eq=np.zeros(3 * (_KNOTS + 1)),
        bounds=[(0, 0)] * (count + 1) + [*speeds, (None, None)] * (_KNOTS - 1) + [*speeds, (0, 0)],
    )
    return -best.fun


def fly(spread: float, seed: int) -> tuple[float, float]:
    scenario = lasting(random_spacecraft(seed, spread=spread), slews=1.5, periods=30)
    metrics, least = measure(scenario, simulate(scenario)), eigenaxis_time(scenario)
    ratio = settling_ratio(scenario, metrics, least)
    if ratio > 1.10:
        best = brentq(lambda r: farthest_share(scenario, r * least) - 1.0, 0.9, 3.0, xtol=1e-3)
        print(f"seed {seed} takes {ratio:.2f}, where {best:.2f} can be flown", flush=True)
    return ratio, metrics.overshoot


def fly_misjudged(error: float, seed: int) -> tuple[float, float]:
    """With another inertia than declared, against the eigenaxis time of the true one."""
    declared = lasting(random_spacecraft(seed), slews=6, periods=100)
    inertia = (1.0 + error) * declared.spacecraft.inertia
    scenario = declared.replace({"plant.inertia": inertia})
    metrics = measure(scenario, simulate(scenario))
    least = eigenaxis_time(declared.replace({"spacecraft.inertia": inertia}))
    return settling_ratio(scenario, metrics, least), metrics.overshoot


if __name__ == "__main__":
    cases = {f"Wheels differ by ±{spread:.0%}": partial(fly, spread) for spread in (0.15, 0.5)}
    cases |= {f"Inertia off by {e:+.0%}": partial(fly_misjudged, e) for e in (0.02, 0.1, -0.1)}
    rows = []
    with ProcessPoolExecutor() as pool:
        for label, flight in cases.items():
            ratios, overshoots = np.array(list(pool.map(flight, range(_SPACECRAFT)))).T
            figures = [
                f"{np.median(ratios):.2f}",
                f"{ratios.max():.2f}",
                int((ratios > 1.10).sum()),
            ]
            rows.append([label, *figures, f"{overshoots.max():.2%}"])
    print(markdown(["", "Median", "Worst", "Over 1.10", "Worst overshoot"], rows))
