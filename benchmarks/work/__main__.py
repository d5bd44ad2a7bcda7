"""python -m benchmarks.work"""

import tempfile
from pathlib import Path

import numpy as np

from spacecraft_mpc import Scenario, load_scenario, measure, simulate
from spacecraft_mpc.embedded.boards import BOARDS
from spacecraft_mpc.embedded.toolchain import footprints

from ..tables import markdown
from .flights import count_flight
from .searching import search

_TUMBLE = np.array([0.3, -0.2, 0.3])  # rad/s
_DESIGNS = {
    "`cubesat_3u`": ("cubesat_3u", {}),
    "`cubesat_6u`": ("cubesat_6u", {}),
    "with a horizon of 1": (
        "cubesat_6u",
        {"controller.horizon": 1, "controller.control_horizon": 1},
    ),
    "with a zone": ("cubesat_6u", {"constraints.max_rpy": [2.5, 1.0, 1.5]}),
    "with limits on rate and torque rate": (
        "cubesat_6u",
        {"constraints.max_rate": 0.1, "wheels.max_torque_rate": 2e-3},
    ),
    "`star_tracker`": ("star_tracker", {}),
    "`sun_avoidance`, on the core alone": ("sun_avoidance", {"governor.path": "eigenaxis"}),
    "`day_in_orbit`": (
        "day_in_orbit",
        {"simulation.duration": 100, "initial.rate": [0, 0, 0], "governor.path": "eigenaxis"},
    ),
    "`turntable`": ("turntable", {}),
    "`rest_to_rest` (paper)": ("rest_to_rest", {}),
}


def row(scenario: Scenario, folder: Path) -> list[str]:
    bound, found, _ = search(scenario, folder, climbs=40, moves=3000)
    size, _ = footprints(folder, BOARDS["cortex-m3"], "ours")
    slew = {"simulation.duration": measure(scenario, simulate(scenario)).settling_time}
    spin = {"initial.rate": scenario.spacecraft.freedom @ _TUMBLE, "simulation.duration": 60}
    calm, tumble = (count_flight(scenario.replace(changes), folder) for changes in (slew, spin))
    counts = (np.median(calm), calm.max(), tumble.max(), found, bound.whole_loop)
    memory = f"{(size.code + size.tables) / 1e3:.1f} / {(size.state + size.stack) / 1e3:.1f}"
    return [*(f"{count / 1e3:.1f}" for count in counts), memory]


if __name__ == "__main__":
    rows = []
    for label, design in _DESIGNS.items():
        with tempfile.TemporaryDirectory() as scratch:
            rows.append([label, *row(load_scenario(*design), Path(scratch))])
    header = ["Slew, median", "Slew, worst", "Tumble, worst", "Search", "Bound", "Flash / RAM, kB"]
    print(markdown(["Thousands of instructions", *header], rows))
