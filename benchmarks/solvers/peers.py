"""DAQP, OSQP and TinyMPC on the same QPs, from their PyPI packages.

Their QPs are factorised and scaled offline, and their bounds are updated by straight-line code.
"""

import re
import subprocess
import sys
import tarfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy import linalg, sparse

from spacecraft_mpc.core.layout import RowKind
from spacecraft_mpc.design.control import flight, paper, presolve
from spacecraft_mpc.design.control.presolve import Block
from spacecraft_mpc.embedded.boards import Board
from spacecraft_mpc.embedded.toolchain import compile_for

from .c_text import literal, weighted_sum
from .front_end import given_parameters
from .measuring import Program
from .workloads import Workload

FrontEnd = Callable[[Workload], tuple[list[str], list[str]]]

_VERSIONS = {"daqp": "0.11.0", "tinympc": "0.0.8"}
_HERE = Path(__file__).parent


def download(name: str, folder: Path) -> Path:
    """A source archive from PyPI, unpacked."""
    version, pip = _VERSIONS[name], [sys.executable, "-m", "pip", "download", "--no-deps"]
    command = [*pip, "--no-binary", name, f"{name}=={version}", "-d", folder]
    subprocess.run(command, check=True, capture_output=True)
    with tarfile.open(folder / f"{name}-{version}.tar.gz") as archive:
        archive.extractall(folder, filter="data")
    return folder / f"{name}-{version}"


def whole_qp(workload: Workload) -> list[Block]:
    """One block with every row; only the virtual state has been eliminated."""
    design = workload.design
    if design.tuning:
        qp = flight.formulate(design.scenario, design.tuning, design.limits)
    else:
        qp = presolve.eliminate_free_variables(paper.formulate(design.scenario))
    rows = tuple(sorted(qp.rows, key=lambda row: row.kind))
    return [presolve.to_block(qp, np.ones(len(qp.hessian), dtype=bool), rows, 0)]


def daqp_program(
    workload: Workload,
    blocks: list[Block],
    sources: Path,
    tolerance: float,
    warm: bool,
    real: str = "float",
    front_end: FrontEnd = given_parameters,
) -> Program:
    sources = sources / "csrc"
    declarations, start, step = [], [], []
    for index, block in enumerate(map(_triangular, blocks)):
        (m, n), w = block.normals.shape, f"w{index}"
        arrays = dict.fromkeys(("lam", "lam_star", "D", "xldl", "zldl"), n + 1)
        arrays |= {"L": (n + 1) * (n + 2) // 2, "u": n, "dlower": m, "dupper": m}
        declarations += [
            f"static const real {w}_Rinv[] = {literal(block.normals[:n][np.triu_indices(n)])};",
            f"static const real {w}_M[] = {literal(np.append(block.normals[n:], 0.0))};",
            *(f"static real {w}_{name}[{size}];" for name, size in arrays.items()),
            f"static int {w}_sense[{m}], {w}_WS[{n + 1}];",
            f"static DAQPWorkspace {w} = {{.n = {n}, .m = {m}, .ms = {n}, .settings = &settings,",
            *(f"  .{name} = (void *){w}_{name}," for name in (*arrays, "Rinv", "M", "sense", "WS")),
            "};",
        ]
        start.append(f"daqp_deactivate_constraints(&{w});")
        step += [
            *_bounds(block, f"{w}_dlower", f"{w}_dupper"),
            f"{w}.reuse_ind = 0;" if warm else start[-1],
            f"daqp_ldp(&{w});",
            *_torques(block, f"{w}_u"),
        ]
    settings = f"""#include "daqp.h"
static DAQPSettings settings = {{.primal_tol = {tolerance}, .dual_tol = 1e-6, .zero_tol = 1e-9,
  .pivot_tol = 1e-6, .progress_tol = 1e-12, .cycle_tol = 10, .iter_limit = 200,
  .fval_bound = DAQP_INF, .sing_tol = 1e-7, .refactor_tol = 1e-9}};"""
    files = [sources / "src" / f"{name}.c" for name in ("daqp", "auxiliary", "factorization")]
    flags = ["-DDAQP_NO_SOFT_WEIGHTS", "-ffunction-sections", "-Wl,--gc-sections"]
    if real == "float":
        flags += ["-DDAQP_SINGLE_PRECISION", "-fsingle-precision-constant"]
    adapter = _adapter(workload, [settings, *declarations], start, step, real, front_end)
    return Program(adapter, [*flags, f"-I{sources / 'include'}", *files])


def osqp_program(workload: Workload, folder: Path, rho: float, tolerance: float) -> Program:
    """Generated code, warm-started, on the presolved QP."""
    import osqp

    blocks = workload.design.blocks
    matrix = sparse.csc_matrix(linalg.block_diag(*(block.normals for block in blocks)))
    m, n = matrix.shape
    solver = osqp.OSQP()
    settings = {"eps_abs": tolerance, "eps_rel": 0.0, "check_termination": 3, "scaling": 0}
    settings |= {"rho": rho, "adaptive_rho": False, "check_dualgap": False, "max_iter": 3000}
    problem = (sparse.eye(n, format="csc"), np.zeros(n), matrix, -np.ones(m), np.ones(m))
    solver.setup(*problem, verbose=False, **settings)
    code = folder / "osqp"
    solver.codegen(str(code), use_float=True, extension_name=None, force_rewrite=True)

    bounds, torques, row, variable = [], [], 0, 0
    for block in blocks:
        bounds += _bounds(block, f"(lower + {row})", f"(upper + {row})")
        torques += _torques(block, f"(solver.solution->x + {variable})")
        row, variable = row + len(block.rows), variable + block.normals.shape[1]
    step = [*bounds, "osqp_update_data_vec(&solver, 0, lower, upper);", "osqp_solve(&solver);"]
    declarations = ['#include "osqp.h"', '#include "workspace.h"', f"real lower[{m}], upper[{m}];"]
    includes = [f"-I{code / part}" for part in (".", "inc/public", "inc/private")]
    return Program(
        _adapter(workload, declarations, [], step + torques, "float"),
        ["-fsingle-precision-constant", *includes, code / "workspace.c", *code.glob("src/*.c")],
    )


def build_tinympc(package: Path, chip: Board) -> list[str | Path]:
    """The code that it generates, in single precision and without its print on each solve."""
    sources = package / "src/tinympc/codegen/codegen_src"
    for path in (sources / "tinympc").glob("*pp"):
        text = path.read_text().replace("typedef double tinytype", "typedef float tinytype")
        path.write_text(re.sub(r".*(std::cout|<iostream>).*", "", text))
    (objects := package / chip.cpu).mkdir()
    files = [sources / "tinympc/admm.cpp", sources / "tinympc/rho_benchmark.cpp"]
    includes = [f"-I{sources / part}" for part in ("tinympc", "include/Eigen")]
    flags = ["-DNDEBUG", "-fno-exceptions", "-fno-rtti", "-w", *includes]
    compile_for(chip, [*flags, "-c", *files, _HERE / "tinympc.cpp"], objects)
    return [*sorted(objects.glob("*.o")), "-lstdc++", "--specs=nosys.specs"]


def tinympc_program(
    workload: Workload, library: list[str | Path], rho: float, tolerance: float
) -> Program:
    """Warm-started, on the presolved QP."""
    declarations, start, step = ['#include "tinympc.h"'], [], []
    for index, block in enumerate(workload.design.blocks):
        (m, n), b = block.normals.shape, f"b{index}"
        gain = np.linalg.inv((1.0 + rho) * np.eye(n) + rho * block.normals.T @ block.normals)
        declarations += [
            f"static tiny_block {b};",
            f"static const real {b}_normals[] = {literal(block.normals.ravel())};",
            f"static const real {b}_gain[] = {literal(gain.ravel())};",
        ]
        start.append(f"tiny_start(&{b}, {m}, {n}, {b}_normals, {b}_gain, {rho}, {tolerance});")
        step += [*_bounds(block, f"{b}.lower", f"{b}.upper"), f"tiny_run(&{b});"]
        step += _torques(block, f"{b}.v")
    adapter = _adapter(workload, declarations, start, step, "float")
    return Program(adapter, ["-fsingle-precision-constant", *library])


def _triangular(block: Block) -> Block:
    """Rotate v so that the moves, which lead the rows, are DAQP's cheaper simple bounds."""
    order = np.argsort([row.kind for row in block.rows], kind="stable")
    parts = {name: getattr(block, name)[order] for name in ("normals", "offsets", "lower", "upper")}
    normals = parts["normals"] @ linalg.rq(parts["normals"][: block.normals.shape[1]])[1].T
    return replace(block, rows=tuple(block.rows[i] for i in order), **parts | {"normals": normals})


def _bounds(block: Block, lower: str, upper: str) -> list[str]:
    lines = []
    for index, row in enumerate(block.rows):
        least, most = (f"(real){bound[index]:.17g}" for bound in (block.lower, block.upper))
        lines.append(f"offset = {weighted_sum(block.offsets[index], 'p')};")
        if row.kind is RowKind.FIRST_MOVE:
            least, most = (f"{most} * window[{side}][{row.wheel}]" for side in (0, 1))
            lines.append(f"torque[{row.wheel}] = offset;")
        lines.append(f"{lower}[{index}] = {least} - offset; {upper}[{index}] = {most} - offset;")
    return lines


def _torques(block: Block, solution: str) -> list[str]:
    return [
        f"torque[{row.wheel}] = (torque[{row.wheel}] + {weighted_sum(normal, solution)}) "
        f"* (real){1 / full_torque:.17g};"
        for row, normal, full_torque in zip(block.rows, block.normals, block.upper, strict=True)
        if row.kind is RowKind.FIRST_MOVE
    ]


def _adapter(
    workload: Workload,
    declarations: list[str],
    start: list[str],
    step: list[str],
    real: str,
    front_end: FrontEnd = given_parameters,
) -> str:
    (steps, wheels), (recorded, first) = workload.exact.shape, front_end(workload)
    return "\n".join(
        [
            '#include "driver.h"',
            f"typedef {real} real;",
            f"const int bench_steps = {steps}, bench_wheels = {wheels};",
            *recorded,
            f"real torque[{wheels}];",
            *declarations,
            "void bench_start(void) {",
            *start,
            "}",
            "void bench_step(int step) { real offset;",
            *first,
            *step,
            "}",
            "uint32_t bench_torque(int wheel) {",
            "  union { float value; uint32_t bits; } word = {torque[wheel]}; return word.bits; }",
            "",
        ]
    )
