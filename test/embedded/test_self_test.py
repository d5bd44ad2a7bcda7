"""That an export's self-test reaches all of it, and passes on every processor."""

import json
import select
import shutil
import subprocess

import pytest

from spacecraft_mpc import load_scenario
from spacecraft_mpc.children import start_child, stop_children
from spacecraft_mpc.embedded.boards import BOARDS
from spacecraft_mpc.embedded.emulator import emulator_command
from spacecraft_mpc.embedded.export import export
from support.cones import with_cones
from support.tools import EVERY_BOARD, PATIENCE, ROOT, call, needs

MAIN = ROOT / "test/embedded/self_test_main.c"
LATE = {"wheels": {"command": "speed", "time_constant": 0.3, "torque_at_max_speed": 1e-3}}
LATE |= {"sensors": {"delay": 2, "attitude_period": 1.0, "attitude_noise": 1e-4}}
EVERYTHING = with_cones(load_scenario("day_in_orbit", LATE | {"constraints.max_rpy": 2.5}), 1, 3, 1)
THREE_CONES = with_cones(load_scenario("cubesat_3u"), 1, 3)


@pytest.mark.parametrize(
    "scenario",
    [
        EVERYTHING,
        THREE_CONES,
        load_scenario("turntable"),
        load_scenario("large_slew"),
        load_scenario("all_constraints", {"controller.solver": "gpd"}),
    ],
    ids=["everything", "cones", "free-axis", "slow", "paper-gpd"],
)
def test_it_runs_most_lines_of_every_file(scenario, tmp_path):
    export(scenario, tmp_path, "adcs")
    (tmp_path / "main.c").write_text(
        "int adcs_self_test(void), adcs_self_test_load(void);\n"
        "int main(void) { return adcs_self_test() + adcs_self_test_load(); }\n"
    )
    sources = [*tmp_path.glob("*.c"), "self_test/self_test.c"]
    call("gcc", "--coverage", "-I.", "-c", *sources, cwd=tmp_path)
    call("gcc", "--coverage", *tmp_path.glob("*.o"), cwd=tmp_path)
    call(tmp_path / "a.out")
    shares = {}
    for line in call("gcov", "-t", "-j", *tmp_path.glob("smpc_*.gcda"), cwd=tmp_path).splitlines():
        for file in json.loads(line)["files"]:
            counts = [line["count"] > 0 for line in file["lines"]]
            shares[file["file"].rpartition("/")[2]] = sum(counts) / len(counts)
    shares = {name: share for name, share in shares.items() if name.endswith(".c")}
    assert len(shares) == len([*tmp_path.glob("smpc_*.c")])
    if scenario["controller.formulation"] == "paper":
        del shares["smpc_vector.c"]  # it calls two of these helpers
    assert min(shares.values()) > 0.6, shares


@pytest.mark.parametrize("cpu", EVERY_BOARD)
def test_it_passes_on_a_board_when_built_by_the_makefile(cpu, tmp_path):
    board = BOARDS[cpu]
    export(EVERYTHING, tmp_path, "adcs")
    shutil.copy(MAIN, tmp_path / "firmware/main.c")
    shutil.copy(tmp_path / "self_test/self_test.c", tmp_path / "firmware")
    call("make", "-C", tmp_path / "firmware", f"BOARD={board.machine}", f"CPU={cpu}")
    command = emulator_command(board, tmp_path / f"firmware/{board.machine}.elf")
    pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE}
    with start_child([*command, "-serial", "stdio", "-monitor", "none"], **pipes) as process:
        try:
            assert select.select([process.stdout], [], [], PATIENCE)[0]
            assert process.stdout.readline() == b"passed\n"
        finally:
            stop_children([process])


@needs("avr-gcc", "simavr")
def test_it_passes_where_an_int_has_16_bits_and_sees_an_overflow_there(tmp_path):
    export(THREE_CONES, tmp_path, "adcs")
    (tmp_path / "adcs_load.c").unlink()
    sources = [MAIN, *tmp_path.glob("*.c"), "self_test/self_test.c", "-I.", "-DADCS_NO_LOAD"]
    options = ["-mmcu=atmega1284p", "-std=gnu99", "-Os", "-Wall", "-Wextra", "-Werror"]
    call("avr-gcc", *options, *sources, "-o", "avr.elf", cwd=tmp_path)
    simulated = ["simavr", "-m", "atmega1284p", "-f", "16000000", tmp_path / "avr.elf"]
    result = subprocess.run(simulated, capture_output=True, text=True, timeout=4 * PATIENCE)
    assert "passed" in result.stdout + result.stderr

    refuge = tmp_path / "smpc_refuge.c"
    wrapped = refuge.read_text().replace("(16 * (int32_t)CLEARED)", "(int16_t)(16 * CLEARED)")
    refuge.write_text(wrapped)
    (tmp_path / "main.c").write_text(
        "int adcs_self_test(); int main() { return !!adcs_self_test(); }"
    )
    call("gcc", "main.c", *sources[1:], cwd=tmp_path)
    assert subprocess.run([tmp_path / "a.out"]).returncode == 1
