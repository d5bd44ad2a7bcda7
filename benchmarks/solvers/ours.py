"""Our export, as a user gets it. A step starts from quantised measurements."""

from dataclasses import replace
from pathlib import Path

from spacecraft_mpc.embedded.export import export
from spacecraft_mpc.embedded.initialisers import initialiser
from spacecraft_mpc.model.vectors import Array

from .measuring import Program
from .workloads import Workload


def our_program(workload: Workload, folder: Path, solver: str = "active_set") -> Program:
    library = folder / f"ours-{workload.name}-{solver}"
    export(workload.scenario.replace({"controller.solver": solver}), library, "ours")
    return exported_program(library, "step", workload.inputs)


def qp_alone(program: Program) -> Program:
    """Counts from the QP's parameters to its torques, which is all that a peer has to do."""
    wrapper = """#include "board.h"
uint32_t __real_ours_core_solve_qp(void *qp);
uint32_t __wrap_ours_core_solve_qp(void *qp) {
  const uint32_t start = board_ticks(), status = __real_ours_core_solve_qp(qp);
  bench_part_ticks = board_ticks() - start;
  return status;
}
"""
    arguments = [*program.arguments, "-Wl,--wrap=ours_core_solve_qp"]
    return replace(program, adapter=program.adapter + wrapper, arguments=arguments)


def as_straight_line(program: Program) -> Program:
    """The compiler folds the tables into the code, and unrolls what it can."""
    return replace(program, arguments=[*program.arguments, "-O3", "-flto", "-funroll-loops"])


def exported_program(library: Path, function: str, inputs: Array) -> Program:
    adapter = f"""#include "driver.h"
#include "ours.h"
const int bench_steps = {len(inputs)}, bench_wheels = OURS_WHEELS;
RECORDED static const smpc_input inputs[] = {initialiser(inputs)};
static smpc_output output;
void bench_start(void) {{ ours_init(); }}
void bench_step(int step) {{ ours_{function}(&inputs[step], &output); }}
uint32_t bench_torque(int wheel) {{ return (uint32_t)output.torque[wheel]; }}
"""
    arguments = ["-ffreestanding", f"-I{library}", *sorted(library.glob("*.c"))]
    return Program(adapter, arguments, is_float=False)
