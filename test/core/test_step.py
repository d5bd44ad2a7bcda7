import re

import numpy as np
import pytest

from spacecraft_mpc import load_scenario
from spacecraft_mpc.core import layout
from spacecraft_mpc.core.status import Status
from spacecraft_mpc.core.tables import SOURCE_DIR
from spacecraft_mpc.embedded.export import export
from spacecraft_mpc.flight.controller import Controller
from support.spacecraft import random_spacecraft
from support.tools import ROOT, build_sanitised, call

LIMITED = {"wheels.max_torque_rate": 2e-3, "constraints.max_rate": 0.1}
GPD = {"controller.solver": "gpd", "controller.max_iterations": 30}


@pytest.mark.parametrize(
    "scenario",
    [
        load_scenario("all_constraints"),
        load_scenario("all_constraints", GPD),
        load_scenario("cubesat_6u", LIMITED | {"controller.flight.failure_tables": True}),
        load_scenario("cubesat_6u", LIMITED | GPD),
        random_spacecraft(1, wheels=8).replace({"controller.control_horizon": 3}),
    ],
    ids=["paper", "paper-gpd", "flight", "flight-gpd", "eight-wheels"],
)
def test_no_input_or_state_wraps_a_value_or_breaks_a_limit(scenario, tmp_path):
    export(scenario, tmp_path)
    sources = [ROOT / "test/core/step_fuzzer.c", *tmp_path.glob("*.c")]
    seen = Status(int(call(build_sanitised(tmp_path / "fuzz", f"-I{tmp_path}", *sources))))
    assert Status.INPUT_CLAMPED | Status.SATURATED | Status.WHEEL_OVERSPEED in seen


def test_the_core_is_ansi_c_with_one_system_header_and_no_division():
    strict = ["-std=c89", "-pedantic", "-Wall", "-Wextra", "-Wconversion", "-Wshadow", "-Werror"]
    call("gcc", *strict, "-fsyntax-only", *SOURCE_DIR.glob("*.c"))
    text = "".join(path.read_text() for path in SOURCE_DIR.iterdir())
    assert set(re.findall(r"#include <(.*)>", text)) == {"stdint.h"}
    code = re.sub(r"/\*.*?\*/", "", text, flags=re.DOTALL)
    assert not re.search(r"\b(float|double|malloc)\b|%|/ *[^ \d]", code)


def test_python_and_c_agree_on_every_field_and_flag(tmp_path):
    structs = ("input", "output", "state", "gain", "wheel", "row", "block", "settings")
    facts = {f"SMPC_{flag.name}": flag.value for flag in Status if flag is not Status.INVALID_INPUT}
    facts |= {f"SMPC_ROW_{kind.name}": kind.value for kind in layout.RowKind}
    facts |= {f"SMPC_P_{name}": slot for name, slot in vars(layout.Slot).items() if name.isupper()}
    for name in structs:
        dtype = getattr(layout, name.upper())
        facts[f"sizeof(smpc_{name})"] = dtype.itemsize
        facts |= {f"offsetof(smpc_{name}, {key})": field[1] for key, field in dtype.fields.items()}
    checks = "".join(f'_Static_assert({c} == {value}, "{c}");\n' for c, value in facts.items())
    (tmp_path / "check.c").write_text(f'#include <stddef.h>\n#include "smpc.h"\n{checks}')
    call("gcc", f"-I{SOURCE_DIR}", "-fsyntax-only", tmp_path / "check.c")


def test_the_binding_refuses_buffers_of_the_wrong_size():
    tables = Controller(load_scenario("large_slew")).arithmetic.tables
    with pytest.raises(ValueError, match="do not match"):
        tables.step(np.zeros(2, layout.STATE), np.zeros(1, layout.INPUT))
