"""The bound on instructions, against a search on the emulator."""

import pytest

from benchmarks.work.searching import search
from spacecraft_mpc import load_scenario
from spacecraft_mpc.embedded.boards import BOARDS
from spacecraft_mpc.embedded.toolchain import footprints
from support.cones import with_cones
from support.spacecraft import random_spacecraft
from support.tools import needs_boards

pytestmark = needs_boards

LIMITED = {"wheels.max_torque_rate": 2e-3, "constraints.max_rate": 0.1}
GPD = {"controller.solver": "gpd", "controller.max_iterations": 10}
# With one iteration, the solver's slack cannot hide a wrong cost elsewhere.
GOVERNOR = {"controller.max_iterations": 1, "constraints.max_rpy": 0.3, "controller.horizon": 12}


@pytest.mark.parametrize(
    "scenario",
    [
        load_scenario("cubesat_6u", LIMITED),
        load_scenario("cubesat_6u", GPD),
        load_scenario("cubesat_3u", LIMITED | GOVERNOR),
        load_scenario("all_constraints", GPD),
        random_spacecraft(1, wheels=8).replace({"controller.max_iterations": 1}),
        with_cones(load_scenario("cubesat_6u", {"controller.max_iterations": 1}), 1, 7, 1),
        load_scenario("day_in_orbit", {"controller.max_iterations": 1}),
    ],
    ids=["limited", "gpd", "zone", "paper", "eight-wheels", "cones", "torquers"],
)
def test_no_input_or_state_is_found_that_beats_the_bound(scenario, tmp_path):
    bound, whole_loop, controller = search(scenario, tmp_path, climbs=4, moves=500)
    assert bound.whole_loop / 6 < whole_loop <= bound.whole_loop
    assert bound.controller / 6 < controller <= bound.controller


def test_the_cubesats_bound_is_tight_and_its_loop_fits_a_small_chip(tmp_path):
    bound, whole_loop, _ = search(load_scenario("cubesat_6u"), tmp_path, climbs=12, moves=1500)
    assert whole_loop <= bound.whole_loop < min(2 * whole_loop, 150_000)
    size, _ = footprints(tmp_path, BOARDS["cortex-m3"], "ours")
    assert size.code + size.tables < 28_000
    assert size.state + size.stack < 4000
