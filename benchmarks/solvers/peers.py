"""DAQP and OSQP on the same QPs, from their PyPI packages.

The peers get for nothing what our step has to compute: the QP's parameters in floating point,
the first move's bounds, and the failure monitor. Their QPs are factorised and scaled offline,
and their bounds are updated by straight-line code that skips every zero.
"""

import subprocess
import sys
import tarfile
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy import linalg, sparse

from spacecraft_mpc.core.layout import RowKind
from spacecraft_mpc.design import flight, paper, presolve
from spacecraft_mpc.design.presolve import Block
from spacecraft_mpc.model.vectors import Array

from .measuring import Program
from .workloads import Workload

DAQP_VERSION = "0.11.0"


def download_daqp(folder: Path) -> Path:
    """DAQP's C sources, from its source archive on PyPI."""
    pip = [sys.executable, "-m", "pip", "download", "--no-deps", "--no-binary", "daqp"]
    subprocess.run([*pip, f"daqp=={DAQP_VERSION}", "-d", folder], check=True, capture_output=True)
    with tarfile.open(folder / f"daqp-{DAQP_VERSION}.tar.gz") as archive:
        archive.extractall(folder, filter="data")
    return folder / f"daqp-{DAQP_VERSION}" / "csrc"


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
) -> Program:
    declarations, start, step = [], [], []
    for index, block in enumerate(map(_triangular, blocks)):
        (m, n), w = block.normals.shape, f"w{index}"
        arrays = dict.fromkeys(("lam", "lam_star", "D", "xldl", "zldl"), n + 1)
        arrays |= {"L": (n + 1) * (n + 2) // 2, "u": n, "dlower": m, "dupper": m}
        declarations += [
            f"static const real {w}_Rinv[] = {_c(block.normals[:n][np.triu_indices(n)])};",
            f"static const real {w}_M[] = {_c(np.append(block.normals[n:], 0.0))};",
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
    adapter = _adapter(workload, [settings, *declarations], start, step, real)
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


def _triangular(block: Block) -> Block:
    """Rotate v so that the moves, which lead the rows, are DAQP's cheaper simple bounds."""
    order = np.argsort([row.kind for row in block.rows], kind="stable")
    parts = {name: getattr(block, name)[order] for name in ("normals", "offsets", "lower", "upper")}
    normals = parts["normals"] @ linalg.rq(parts["normals"][: block.normals.shape[1]])[1].T
    return replace(block, rows=tuple(block.rows[i] for i in order), **parts | {"normals": normals})


def _c(values: Array) -> str:
    if values.ndim > 1:
        return "{" + ",\n".join(map(_c, values)) + "}"
    return "{" + ", ".join(map(repr, values.tolist())) + "}"


def _sum(factors: Array, vector: str) -> str:
    large = np.flatnonzero(np.abs(factors) > 1e-9 * np.abs(factors).max())
    return " + ".join(f"(real){factors[i]:.17g} * {vector}[{i}]" for i in large)


def _bounds(block: Block, lower: str, upper: str) -> list[str]:
    lines = []
    for index, row in enumerate(block.rows):
        least, most = (f"(real){bound[index]:.17g}" for bound in (block.lower, block.upper))
        lines.append(f"offset = {_sum(block.offsets[index], 'p')};")
        if row.kind is RowKind.FIRST_MOVE:
            least, most = (f"{most} * windows[step][{side}][{row.wheel}]" for side in (0, 1))
            lines.append(f"torque[{row.wheel}] = offset;")
        lines.append(f"{lower}[{index}] = {least} - offset; {upper}[{index}] = {most} - offset;")
    return lines


def _torques(block: Block, solution: str) -> list[str]:
    return [
        f"torque[{row.wheel}] = (torque[{row.wheel}] + {_sum(normal, solution)}) "
        f"* (real){1 / full_torque:.17g};"
        for row, normal, full_torque in zip(block.rows, block.normals, block.upper, strict=True)
        if row.kind is RowKind.FIRST_MOVE
    ]


def _adapter(
    workload: Workload, declarations: list[str], start: list[str], step: list[str], real: str
) -> str:
    steps, wheels = workload.exact.shape
    return "\n".join(
        [
            '#include "driver.h"',
            f"typedef {real} real;",
            f"const int bench_steps = {steps}, bench_wheels = {wheels};",
            f"RECORDED static const real parameters[][40] = {_c(workload.parameters)};",
            f"RECORDED static const real windows[][2][{wheels}] = {_c(workload.windows)};",
            f"real torque[{wheels}];",
            *declarations,
            "void bench_start(void) {",
            *start,
            "}",
            "void bench_step(int step) { const real *p = parameters[step]; real offset;",
            *step,
            "}",
            "uint32_t bench_torque(int wheel) {",
            "  union { float value; uint32_t bits; } word = {torque[wheel]}; return word.bits; }",
            "",
        ]
    )
