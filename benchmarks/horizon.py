"""python -m benchmarks.horizon

What the MPC buys: the default horizon, a horizon of 1, and PD with clipping, behind one governor.
"""

from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

from spacecraft_mpc import Scenario, Trajectory, measure, simulate
from spacecraft_mpc.core.layout import RowKind
from spacecraft_mpc.design.control.design import design_controller
from spacecraft_mpc.design.control.presolve import Block
from spacecraft_mpc.design.tables import quantise
from spacecraft_mpc.flight.floating_point import FloatingPointComputer, FloatingPointRun
from spacecraft_mpc.model.vectors import Array
from spacecraft_mpc.simulation.blocks import fly_blocks
from spacecraft_mpc.simulation.flying import record
from spacecraft_mpc.simulation.loop import Loop
from support.spacecraft import (
    absorbable_rate,
    eigenaxis_time,
    lasting,
    random_spacecraft,
    stored_momentum,
)

from .tables import markdown

_SPACECRAFT = 40
_HORIZON_OF_ONE = {"controller.horizon": 1, "controller.control_horizon": 1}
_CASES = (
    *("Nothing amiss", "Wheels differ by ±50%", "Wheels 70% full", "A tumble"),
    *("Torque takes 4 periods to rise", "A wheel fails", "Lag of 3 periods, delay of 1"),
    "20% more inertia",
)
_ROWS = (  # a label, its case, and the numbers of wheels that the spacecraft take in turn
    *((case, case, (5, 6, 7, 8)) for case in _CASES),
    ("Four wheels, 70% full", "Wheels 70% full", (4,)),
    ("Four wheels, a tumble", "A tumble", (4,)),
)


class _ClippedPd(FloatingPointRun):
    """The MPC's gains and feed-forward where no limit binds, shared out by least squares."""

    def _control(self, block: Block, working: Array, torque: Array) -> None:
        for row, value, full in zip(
            block.rows, block.offsets @ self.parameters, block.upper, strict=True
        ):
            if row.kind is RowKind.FIRST_MOVE:
                torque[row.wheel] = value / full
        columns = self._craft.wheel_axes * self._craft.max_torque
        torque[:] = np.linalg.pinv(columns * working) @ (columns @ torque)


def with_clipped_pd(scenario: Scenario) -> Trajectory:
    """It keeps the core's predictor and monitor, and is clipped to the core's windows."""
    design = design_controller(scenario)
    assert len(design.blocks) == 1
    computer = FloatingPointComputer(design, quantise(design))
    computer.reference_run = _ClippedPd(design)
    return record(scenario, fly_blocks(Loop([scenario], computer)))


def hardship(case: str, counts: tuple[int, ...], seed: int) -> Scenario:
    rng = np.random.default_rng(seed)
    wheels = counts[seed % len(counts)]
    scenario = random_spacecraft(seed, wheels, 0.5 if case == _CASES[1] else 0.15)
    craft, period = scenario.spacecraft, scenario.period
    changes = (
        {},
        {},
        {"initial.wheel_speeds": stored_momentum(scenario, 0.7, rng)},
        {"initial.rate": absorbable_rate(scenario, 0.6, rng)},
        {"wheels.max_torque_rate": craft.max_torque / (4 * period)},
        {"faults.wheel_failure": {"wheel": 1, "time": rng.uniform() * eigenaxis_time(scenario)}},
        {"wheels.time_constant": 3 * period, "sensors.delay": 1},
        {"plant.inertia": 1.2 * craft.inertia},
    )[_CASES.index(case)]
    return lasting(scenario.replace(changes), slews=4, periods=80)


def settling_times(case: str, counts: tuple[int, ...], seed: int) -> list[float]:
    scenario = hardship(case, counts, seed)
    flights = simulate(scenario), simulate(scenario.replace(_HORIZON_OF_ONE))
    return [measure(scenario, f).settling_time for f in (*flights, with_clipped_pd(scenario))]


def _cell(ratios: Array) -> str:
    settled, lost = ratios[np.isfinite(ratios)], int(np.isinf(ratios).sum())
    figures = f"{settled.min():.2f} / {np.median(ratios):.2f} / {settled.max():.2f}"
    return figures + f", and {lost} unsettled" * bool(lost)


if __name__ == "__main__":
    rows = []
    with ProcessPoolExecutor() as pool:
        for label, case, counts in _ROWS:
            fly = partial(settling_times, case, counts)
            times = np.array(list(pool.map(fly, range(_SPACECRAFT))))
            times = times[np.isfinite(times[:, 0])]
            short, clipped = times[:, 1:].T / times[:, 0]
            rows.append([label, len(times), _cell(short), int((short > 1.1).sum()), _cell(clipped)])
    header = ["Least / median / most", "The default settles", "Horizon of 1", "Of those, over 1.10"]
    print(markdown([*header, "PD with clipping"], rows))
