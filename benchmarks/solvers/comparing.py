"""Every solver on every workload, each peer at the best of its settings."""

import sys
from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from pathlib import Path

from spacecraft_mpc.embedded.boards import Board

from ..cortex_m import M3, M4F
from ..tables import markdown
from . import peers
from .front_end import from_measurements
from .measuring import ACCURACY, Program, Result, on_host, on_target
from .ours import as_straight_line, our_program, qp_alone
from .workloads import WORKLOADS, Workload

_OURS, _OUR_QP = "spacecraft_mpc, whole step", "spacecraft_mpc, QP alone"
_PLAIN, _PREPARED = "DAQP, plain", "DAQP, best prepared"
_MEASURED = "DAQP, best prepared, from the measurements"
_TOLERANCES = (9e-4, 3e-4, 1e-4, 1e-5)
_DAQP_SETTINGS = list(product(_TOLERANCES, (False, True)))
_ADMM_SETTINGS = list(product((1.0, 3.0, 10.0, 30.0, 100.0), (5e-4, 1e-4)))
_RATIOS = {
    "Best-prepared DAQP's QP, over our whole step": (_PREPARED, _OURS),
    "QP over QP": (_PREPARED, _OUR_QP),
    "Both from the measurements": (_MEASURED, _OURS),
}

Table = dict[str, list[Result]]


def compare(workloads: list[Workload], folder: Path) -> Iterator[str]:
    daqp, tinympc = (peers.download(name, folder) for name in ("daqp", "tinympc"))
    for name, chip in (("Cortex-M3", M3), ("Cortex-M4F", M4F)):
        library = peers.build_tinympc(tinympc, chip)
        results: Table = defaultdict(list)
        for workload in workloads:
            print(f"{name}, workload {workload.name}", file=sys.stderr)
            for solver, programs in _candidates(workload, folder, daqp, library, chip):
                tried = [on_target(program, workload, folder, chip) for program in programs]
                results[solver].append(min(tried, key=_inaccuracy_then_work))
        yield _table(f"{name}, thousands of instructions, median / worst", results, _instructions)
        yield _ratios(results)
        if chip == M3:
            whole = {solver: row for solver, row in results.items() if solver != _OUR_QP}
            static = {solver: row for solver, row in whole.items() if solver != "TinyMPC"}
            yield _table("Flash / RAM, kB", static, _sizes)
            yield _table("Worst error, torque limits", whole, lambda result: f"{result.error:.0e}")
    yield _on_the_host(workloads, folder, daqp)


def _candidates(
    workload: Workload, folder: Path, daqp: Path, tinympc: list[str | Path], chip: Board
) -> Iterator[tuple[str, Iterator[Program]]]:
    """Each is built only when it is asked for, as some share a folder."""
    ours = our_program(workload, folder)
    prepared = partial(peers.daqp_program, workload, workload.design.blocks, daqp)
    yield _OURS, iter([ours])
    yield _OUR_QP, iter([qp_alone(ours)])
    yield "spacecraft_mpc, whole step, unrolled", iter([as_straight_line(ours)])
    if chip == M3:
        yield "spacecraft_mpc, whole step, GPD", iter([our_program(workload, folder, "gpd")])
    plain = partial(peers.daqp_program, workload, peers.whole_qp(workload), daqp, warm=False)
    yield _PLAIN, map(plain, _TOLERANCES)
    yield _PREPARED, (prepared(*choice) for choice in _DAQP_SETTINGS)
    yield _MEASURED, (prepared(*choice, front_end=from_measurements) for choice in _DAQP_SETTINGS)
    yield "OSQP", (peers.osqp_program(workload, folder, *choice) for choice in _ADMM_SETTINGS)
    yield "TinyMPC", (peers.tinympc_program(workload, tinympc, *c) for c in _ADMM_SETTINGS)


def _inaccuracy_then_work(result: Result) -> tuple[float, int]:
    return max(result.error, ACCURACY), result.worst


def _instructions(result: Result) -> str:
    mark = "*" if result.error > ACCURACY else ""
    counts = (count / 1e3 for count in (result.median, result.worst))
    return " / ".join(f"{count:,.{int(count < 100)}f}" for count in counts) + mark


def _sizes(result: Result) -> str:
    return f"{result.flash / 1e3:.1f} / {result.ram / 1e3:.1f}"


def _table(title: str, results: Table, cell: Callable[[Result], str]) -> str:
    return markdown([title, *WORKLOADS], ([name, *map(cell, row)] for name, row in results.items()))


def _ratios(results: Table) -> str:
    rows = [
        [name, *(f"{a.worst / b.worst:.1f}" for a, b in zip(*map(results.get, pair), strict=True))]
        for name, pair in _RATIOS.items()
    ]
    return markdown(["Worst step", *WORKLOADS], rows)


def _on_the_host(workloads: list[Workload], folder: Path, daqp: Path) -> str:
    times = defaultdict(list)
    for workload in workloads:
        double = partial(peers.daqp_program, workload, sources=daqp, tolerance=1e-4, real="double")
        for name, programs in {
            _OURS: [our_program(workload, folder)],
            _PLAIN: [double(peers.whole_qp(workload), warm=False)],
            _PREPARED: [double(workload.design.blocks, warm=warm) for warm in (False, True)],
        }.items():
            times[name].append(f"{min(on_host(program, folder) for program in programs):.0f}")
    return markdown(["Host, ns a mean step", *WORKLOADS], ([k, *v] for k, v in times.items()))
