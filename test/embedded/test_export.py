import re

import pytest

from spacecraft_mpc import InputError, Scenario, load_scenario, measure, simulate
from spacecraft_mpc.embedded.boards import BOARDS
from spacecraft_mpc.embedded.export import export
from spacecraft_mpc.embedded.toolchain import footprints
from support.tools import call, needs, needs_boards

STRICT = ["-Wall", "-Wextra", "-Werror", "-ffreestanding", "-nostdlib"]
NO_STATE_LIMITS = {"constraints": {"max_rpy": None, "wheel_speed": False}}


@needs_boards
@pytest.mark.parametrize("optimisation", ["-O0", "-Os", "-O2"])
@pytest.mark.parametrize(
    ("name", "solver"), [("all_constraints", "gpd"), ("cubesat_6u", "active_set")]
)
def test_builds_for_cortex_m3_with_no_undefined_symbol(name, solver, optimisation, tmp_path):
    export(load_scenario(name, {"controller.solver": solver}), tmp_path)
    flags = ["-mcpu=cortex-m3", "-mthumb", optimisation, *STRICT]
    call("arm-none-eabi-gcc", *flags, "-r", *tmp_path.glob("*.c"), "-o", tmp_path / "all.o")
    assert call("arm-none-eabi-nm", "--undefined-only", tmp_path / "all.o") == ""
    listing = call("arm-none-eabi-objdump", "-d", tmp_path / "all.o")
    assert re.search(r"[su]mull", listing)


@needs_boards
@pytest.mark.parametrize(
    ("constraints", "data", "code"),
    [
        (NO_STATE_LIMITS | {"wheels.max_torque_rate": None}, 8700, 4200),
        (NO_STATE_LIMITS, 8700, 4500),
        ({}, 37_500, 7700),
    ],
)
@pytest.mark.parametrize("solver", ["gpd", "active_set"])
def test_memory_is_under_the_papers_figures(constraints, data, code, solver, tmp_path):
    export(
        load_scenario("all_constraints", constraints | {"controller.solver": solver}), tmp_path, "a"
    )
    size, _ = footprints(tmp_path, BOARDS["cortex-m3"], "a", ("init", "step"))
    assert 500 < size.tables + size.state + size.stack < data / 2
    assert solver != "gpd" or 1000 < size.code < code


@needs("cmake")
@pytest.mark.parametrize("name", ["rest_to_rest", "cubesat_6u"])
def test_the_example_builds_with_cmake_passes_its_self_test_and_flies_the_slew(name, tmp_path):
    scenario = load_scenario(name)
    export(scenario, tmp_path)
    call("cmake", "-S", tmp_path / "example", "-B", tmp_path / "build")
    call("cmake", "--build", tmp_path / "build")
    output = call(tmp_path / "build" / "example")
    assert "self-test: passed" in output
    assert f"rad in {measure(scenario, simulate(scenario)).settling_time:g} s" in output


@needs("cmake")
def test_the_example_gives_the_field_and_the_sun_reads_dipoles_and_takes_an_upload(cli, tmp_path):
    folder, upload = tmp_path / "adcs", tmp_path / "upload.bin"
    spun = ["day_in_orbit", "--set", "initial.wheel_speeds=[200, 0, 0, 0]"]
    cli("export", *spun, "--out", folder)
    cli("upload", *spun, "--set", "wheels.max_torque=1e-3", "--for", folder, "--out", upload)
    call("cmake", "-S", folder / "example", "-B", tmp_path / "build")
    call("cmake", "--build", tmp_path / "build")
    output = call(tmp_path / "build" / "example", upload)
    assert ("upload: loaded" in output, "on target, flags 0 0 0" in output) == (True, True)
    assert "dipoles 0 0 0" not in output.partition("upload")[0]


@pytest.mark.parametrize(("path", "is_told"), [("fastest", True), ("eigenaxis", False)])
def test_an_export_says_when_it_leaves_the_planner_behind(path, is_told, cli, tmp_path):
    status, out, _ = cli(
        "export", "sun_avoidance", "--out", tmp_path, "--set", f"governor.path={path}"
    )
    assert (status, "planner stays on the host" in out) == (0, is_told)


@needs("g++")
def test_three_exports_share_an_image_as_cpp_and_the_self_test_sees_a_changed_table(tmp_path):
    for folder, name in (("one", "rest_to_rest"), ("two", "cubesat_6u"), ("three", "cubesat_3u")):
        export(load_scenario(name, {"constraints.max_rpy": 2.5}), tmp_path / folder, folder)
    (tmp_path / "main.cpp").write_text(
        '#include <cstdio>\n#include "one/one.h"\n#include "two/two.h"\n'
        "int one_self_test(), two_self_test();\n"
        'int main() { std::printf("%d %d", one_self_test(), two_self_test()); }\n'
    )

    def failures():
        sources = ["main.cpp", *tmp_path.glob("*/*.c"), *tmp_path.glob("*/self_test/*.c")]
        call(
            "g++",
            "-Wall",
            "-Wextra",
            "-Werror",
            "-Ione",
            "-Itwo",
            "-Ithree",
            *sources,
            cwd=tmp_path,
        )
        return list(map(int, call(tmp_path / "a.out").split()))

    assert failures() == [0, 0]
    tables = tmp_path / "two" / "two.c"
    tables.write_text(re.sub(r"/\* tolerance \*/ \d+", "20000", tables.read_text()))
    assert [count > 0 for count in failures()] == [False, True]


@needs_boards
def test_the_firmwares_makefile_builds_for_the_other_board(tmp_path):
    export(load_scenario("cubesat_3u"), tmp_path)
    call("make", "-C", tmp_path / "firmware", "BOARD=microbit", "CPU=cortex-m0")
    assert "v6S-M" in call("arm-none-eabi-readelf", "-A", tmp_path / "firmware" / "microbit.elf")


def test_an_export_replaces_its_own_files_and_spares_edits(tmp_path):
    scenario = load_scenario("cubesat_3u")
    export(scenario.replace({"controller.solver": "gpd"}), tmp_path)
    (tmp_path / "notes.txt").write_text("mine")
    export(scenario, tmp_path)
    assert not (tmp_path / "smpc_gpd.c").exists()
    (tmp_path / "example" / "main.c").write_text("edited")
    with pytest.raises(InputError, match=r"main\.c.*--force"):
        export(scenario, tmp_path)
    export(scenario, tmp_path, overwrite=True)
    assert (tmp_path / "notes.txt").read_text() == "mine"


def test_users_text_stays_out_of_the_c(tmp_path):
    names = {"wheels.names": ["*/ #error", "b", "c"]}
    assert export(Scenario(names, '3 * "é".yaml'), tmp_path).name == "attitude_3_mpc"
    call("gcc", "-Wall", "-Werror", "-fsyntax-only", *tmp_path.glob("*.c"))
    with pytest.raises(InputError, match="C identifier"):
        export(Scenario(), tmp_path, "../x")
