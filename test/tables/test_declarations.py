"""Python's view of every struct, against the compiler's."""

import re
import shutil

import numpy as np
import pytest

from spacecraft_mpc import load_scenario
from spacecraft_mpc.core import layout
from spacecraft_mpc.core.declarations import Declarations, Headers
from spacecraft_mpc.core.status import EstimatorStatus, GovernorStatus, SensorFault, Status
from spacecraft_mpc.design.tables import design_tables
from spacecraft_mpc.embedded.export import library_files
from spacecraft_mpc.embedded.folder import write_files
from spacecraft_mpc.simulation import blocks
from support.tools import CORE, CORE_INCLUDES, ROOT, call


def assert_compiler_agrees(declared, headers, options, folder):
    facts = {name: value for name, value in declared.constants.items() if "SI_DOUBLE" not in name}
    for name, ctype in declared.types.items():
        facts[f"sizeof({name})"] = ctype.dtype.itemsize
        for field, (dtype, offset) in (ctype.dtype.fields or {}).items():
            facts[f"offsetof({name}, {field})"] = offset
            facts[f"sizeof((({name} *)0)->{field})"] = dtype.itemsize
    lines = [f'#include "{header}"' for header in ("stddef.h", *headers)]
    lines += [f'_Static_assert({c} == {value}, "{c}");' for c, value in facts.items()]
    (folder / "facts.c").write_text("\n".join(lines))
    call("gcc", "-DSMPC_SI_DOUBLE", *options, "-fsyntax-only", folder / "facts.c")
    assert len(facts) > 150


def test_the_hosts_structs_and_the_plants(tmp_path):
    assert_compiler_agrees(layout.HOST, layout.HEADERS, CORE_INCLUDES, tmp_path)
    package = ROOT / "spacecraft_mpc"
    record, plant = package / "simulation/record.h", f"-I{package}/plant/c"
    assert_compiler_agrees(blocks.DECLARED, [record], [plant], tmp_path)


@pytest.mark.parametrize("name", ["rest_to_rest", "turntable", "star_tracker", "day_in_orbit"])
def test_an_exports_structs(name, tmp_path):
    scenario = load_scenario(name)
    tables = design_tables(scenario)
    write_files(tmp_path, library_files(scenario, tables, "adcs"))
    headers = [path.name for path in layout.HEADERS]
    assert_compiler_agrees(tables.build, headers, [f"-I{tmp_path}"], tmp_path)


def test_python_names_every_flag():
    declared = re.findall(r"#define SMPC_(\w+) (\w+)u\b", (CORE / "smpc_io.h").read_text())
    flags = (*Status, *GovernorStatus, *EstimatorStatus, *SensorFault)
    assert {name: int(value, 0) for name, value in declared} == {f.name: f.value for f in flags}


def test_a_new_field_needs_only_its_line_to_be_laid_out_and_checked(tmp_path):
    copies = [shutil.copy(path, tmp_path) for path in layout.HEADERS]
    header, line = tmp_path / "smpc_health.h", "    smpc_count span; "
    header.write_text(header.read_text().replace(line, f"smpc_axis new[2];\n{line}"))
    changed = Declarations(Headers(map(tmp_path.joinpath, copies))).types["smpc_tables"]
    assert changed.dtype["sensor_check"]["new"].shape == (2, 3)
    codes = [leaf[0] for leaf in changed.leaves].count("smpc_axis")
    assert (
        codes
        == [leaf[0] for leaf in layout.HOST.types["smpc_tables"].leaves].count("smpc_axis") + 2
    )


def test_a_serialisation_is_the_same_for_any_byte_order_and_padding():
    inner = {
        "names": ["a", "b"],
        "formats": [">i4", (">u4", 2)],
        "offsets": [4, 12],
        "itemsize": 24,
    }
    padded = np.full(2, 255, np.uint8).repeat(28).view([("pair", inner, 2), ("last", ">i8")])
    padded["pair"]["a"], padded["pair"]["b"], padded["last"] = [1, -2], [[3, 4], [5, 6]], 7
    assert layout.serialise(padded) == np.array([1, 3, 4, -2, 5, 6, 7, 0], "<i4").tobytes()
