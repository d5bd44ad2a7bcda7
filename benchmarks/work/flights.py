"""The instructions of each step of a flight, through the exported whole loop."""

from pathlib import Path

import numpy as np

from spacecraft_mpc import Scenario
from spacecraft_mpc.embedded.export import export
from spacecraft_mpc.embedded.vectors import flown_inputs
from spacecraft_mpc.model.vectors import Array

from .. import cortex_m
from ..solvers.measuring import link_program
from ..solvers.ours import exported_program


def count_flight(scenario: Scenario, folder: Path) -> Array:
    tables = export(scenario, folder / "flown", "ours").tables
    program = exported_program(folder / "flown", "fly", flown_inputs(scenario, tables, 1000))
    *lines, _ = cortex_m.run(link_program(program, folder / "flown" / "example"))
    return np.array([int(line.split()[0], 16) for line in lines]) * cortex_m.INSTRUCTIONS_PER_TICK
