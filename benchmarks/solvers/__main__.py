"""python -m benchmarks.solvers [--check | --record]"""

import argparse
import json
import sys
import tempfile
from collections.abc import Callable, Iterable
from itertools import product
from pathlib import Path

from ..tables import markdown
from .measuring import ACCURACY, Program, Result, on_host, on_target
from .ours import our_program
from .peers import daqp_program, download_daqp, osqp_program, whole_qp
from .workloads import WORKLOADS, Workload, record_workload

_BASELINE = Path(__file__).with_name("baseline.json")
_ALLOWED_GROWTH = 1.05
_OURS, _PLAIN, _PREPARED = "spacecraft_mpc", "DAQP, plain", "DAQP, best prepared"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="fail if our counts grew over 5%%")
    parser.add_argument("--record", action="store_true", help="store our counts for --check")
    options = parser.parse_args()
    workloads = [record_workload(name) for name in WORKLOADS]
    with tempfile.TemporaryDirectory() as scratch:
        if options.check or options.record:
            return _guard(workloads, Path(scratch), options.record)
        _compare(workloads, Path(scratch))
    return 0


def _guard(workloads: list[Workload], folder: Path, record: bool) -> int:
    results = {w.name: on_target(our_program(w, folder), w, folder) for w in workloads}
    counts = {name: {"median": r.median, "worst": r.worst} for name, r in results.items()}
    if record:
        _BASELINE.write_text(json.dumps(counts, indent=1) + "\n")
    baseline, failures = json.loads(_BASELINE.read_text()), 0
    for name, result in results.items():
        growth = max(counts[name][key] / count for key, count in baseline[name].items())
        failed = growth > _ALLOWED_GROWTH or result.error > ACCURACY
        print(f"{name}: {result}, {growth:.3f} of the baseline{': FAILED' * failed}")
        failures += failed
    return int(failures > 0)


def _best(programs: Iterable[Program], workload: Workload, folder: Path) -> Result:
    """Of the settings that are accurate enough, the one with the cheapest worst step."""
    results = [on_target(program, workload, folder) for program in programs]
    return min(results, key=lambda result: (max(result.error, ACCURACY), result.worst))


def _compare(workloads: list[Workload], folder: Path) -> None:
    daqp, tolerances = download_daqp(folder), (9e-4, 3e-4, 1e-4, 1e-5)
    results: dict[str, list[Result]] = {}
    times: dict[str, list[str]] = {}
    for w in workloads:
        print(f"workload {w.name}", file=sys.stderr)
        whole, blocks = whole_qp(w), w.design.blocks
        candidates = {
            _OURS: [our_program(w, folder)],
            f"{_OURS}, GPD": [our_program(w, folder, "gpd")],
            _PLAIN: (daqp_program(w, whole, daqp, t, warm=False) for t in tolerances),
            _PREPARED: (
                daqp_program(w, blocks, daqp, *choice) for choice in product(tolerances, (0, 1))
            ),
            "OSQP": (
                osqp_program(w, folder, *choice)
                for choice in product((1.0, 3.0, 10.0, 30.0, 100.0), (5e-4, 1e-4))
            ),
        }
        for name, programs in candidates.items():
            results.setdefault(name, []).append(_best(programs, w, folder))
        for name, programs in {
            _OURS: candidates[_OURS],
            _PLAIN: [daqp_program(w, whole, daqp, 1e-4, False, "double")],
            _PREPARED: [daqp_program(w, blocks, daqp, 1e-4, warm, "double") for warm in (0, 1)],
        }.items():
            times.setdefault(name, []).append(f"{min(on_host(p, folder) for p in programs):.0f}")
    _print(results, times)


def _print(results: dict[str, list[Result]], times: dict[str, list[str]]) -> None:
    def table(title: str, cell: Callable[[Result], str]) -> None:
        rows = ([name, *map(cell, row)] for name, row in results.items())
        print(markdown([title, *WORKLOADS], rows))

    def instructions(result: Result) -> str:
        mark = "*" if result.error > ACCURACY else ""
        return f"{result.median / 1e3:.1f} / {result.worst / 1e3:.1f}{mark}"

    def ratios(peer: str, figure: str) -> list[str]:
        pairs = zip(results[peer], results[_OURS], strict=True)
        return [f"{getattr(a, figure) / getattr(b, figure):.1f}" for a, b in pairs]

    table("Thousands of instructions, median / worst", instructions)
    table("Flash / RAM, kB", lambda result: f"{result.flash / 1e3:.1f} / {result.ram / 1e3:.1f}")
    table("Worst error, torque limits", lambda result: f"{result.error:.0e}")
    targets = [
        ["Worst step, plain DAQP (target 5)", *ratios(_PLAIN, "worst")],
        ["Worst step, best-prepared DAQP (target 3)", *ratios(_PREPARED, "worst")],
        ["Flash, best-prepared DAQP (target 2)", *ratios(_PREPARED, "flash")],
    ]
    print(markdown(["Peer over ours", *WORKLOADS], targets))
    print(markdown(["Host, ns a mean step", *WORKLOADS], ([k, *v] for k, v in times.items())))


sys.exit(main())
