import re
from graphlib import TopologicalSorter

import numpy as np
import pytest

from spacecraft_mpc import load_scenario
from spacecraft_mpc.core import layout
from spacecraft_mpc.core.status import GovernorStatus, Status
from spacecraft_mpc.design.tables import design_tables
from spacecraft_mpc.embedded.export import export
from spacecraft_mpc.flight.computer import Computer
from support.cones import with_cones
from support.spacecraft import random_spacecraft
from support.tools import CORE, CORE_INCLUDES, CORE_SOURCES, ROOT, build_sanitised, call

ROOMS = ["math", "tables", "navigation", "guidance", "health", "control", "loop"]
LIMITED = {"wheels.max_torque_rate": 2e-3, "constraints.max_rate": 0.1}
ZONE = {"constraints.max_rpy": [3.1, 1.5, 0.2], "constraints.min_rpy": [-3.14, -2, -3]}
TORQUERS = {"magnetorquers": {"axes": [1, 0, 0, 0, 1, 0, 1, 1, 1] * 2, "max_dipole": 50}}
GPD = {"controller.solver": "gpd", "controller.max_iterations": 30}


@pytest.mark.parametrize(
    "scenario",
    [
        load_scenario("all_constraints"),
        load_scenario("all_constraints", GPD),
        load_scenario("cubesat_6u", LIMITED | {"controller.flight.failure_tables": True}),
        load_scenario("cubesat_6u", LIMITED | GPD),
        random_spacecraft(1, wheels=8).replace({"controller.control_horizon": 3}),
        load_scenario("cubesat_6u", LIMITED | ZONE),
        load_scenario("large_slew", ZONE | {"controller.period": 1e-3, "controller.horizon": 50}),
        load_scenario("cubesat_3u", {"controller.period": 5, "controller.flight.rate_range": 1e3}),
        load_scenario("star_tracker", {"sensors.delay": 3, "sensors.wheel_speed_period": 1.0}),
        load_scenario("turntable"),
        load_scenario("air_bearing", {"wheels.time_constant": 5.0, "sensors.delay": 10}),
        with_cones(
            load_scenario("cubesat_6u", {"wheels.time_constant": 0.4, "governor.cone_rate": 0.01}),
            1,
            6,
            2,
        ),
        with_cones(load_scenario("large_slew", ZONE), 2, 2),
        load_scenario("day_in_orbit", TORQUERS | {"sensors.delay": 10}),
    ],
    ids=[
        *("paper", "paper-gpd", "flight", "flight-gpd", "eight-wheels", "zone", "brief", "long"),
        *("estimator", "free-axis", "late", "cones", "cones-and-zone", "torquers"),
    ],
)
def test_no_input_or_state_wraps_a_value_or_breaks_a_limit(scenario, tmp_path):
    export(scenario, tmp_path)
    sources = [f"-I{ROOT}/test/support", ROOT / "test/loop/step_fuzzer.c", *tmp_path.glob("*.c")]
    program = build_sanitised(tmp_path / "fuzz", f"-I{tmp_path}", *sources, "-lm")
    printed = call(program)
    call("gcc", "-O2", f"-I{tmp_path}", *sources, "-lm", "-o", tmp_path / "optimised")
    assert call(tmp_path / "optimised") == printed  # an optimiser's mistake would show here
    seen, governor_seen, _ = map(int, printed.split())
    assert Status.INPUT_CLAMPED | Status.SATURATED | Status.WHEEL_OVERSPEED in Status(seen)
    if scenario["controller.formulation"] == "flight":
        assert Status.INVALID_INPUT in Status(seen)
        assert governor_seen & GovernorStatus.MOMENTUM_FULL
        assert governor_seen & GovernorStatus.TUMBLING or scenario["spacecraft.free_axis"]
    assert bool(governor_seen & GovernorStatus.OUTSIDE_ZONE) == bool(scenario.zone)


def test_the_core_is_ansi_c_with_one_system_header_and_no_floating_point():
    strict = ["-std=c89", "-pedantic", "-Wall", "-Wextra", "-Wconversion", "-Wshadow", "-Werror"]
    call("gcc", *strict, "-fsyntax-only", *CORE_INCLUDES, *CORE_SOURCES)
    text = "".join(path.read_text() for path in CORE.rglob("*.[ch]"))
    assert set(re.findall(r"#include <(.*)>", text)) == {"stdint.h"}
    code = re.sub(r"/\*.*?\*/", "", text, flags=re.DOTALL)
    assert not re.search(r"\b(float|double|malloc)\b", code)


def test_calls_between_files_and_between_rooms_point_one_way(tmp_path):
    call("gcc", "-c", *CORE_INCLUDES, *CORE_SOURCES, cwd=tmp_path)

    def symbols(source, kind):
        return set(call("nm", "-j", *kind.split(), tmp_path / f"{source.stem}.o").split())

    homes = {name: path for path in CORE_SOURCES for name in symbols(path, "-g --defined-only")}
    calls = {path: {homes[s] for s in symbols(path, "-u") & homes.keys()} for path in CORE_SOURCES}
    assert len([*TopologicalSorter(calls).static_order()]) == len(CORE_SOURCES)
    for caller, called in calls.items():
        assert all(ROOMS.index(c.parent.name) <= ROOMS.index(caller.parent.name) for c in called)


def test_the_binding_refuses_buffers_of_the_wrong_size():
    computer = Computer(design_tables(load_scenario("large_slew")), runs=2)
    with pytest.raises(ValueError, match="do not match"):
        computer.execute(layout.Stage.CONTROL, np.zeros(1, layout.INPUT))
