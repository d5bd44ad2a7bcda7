"""python -m benchmarks.solvers [--check | --record]"""

import argparse
import json
import sys
import tempfile
from pathlib import Path

from .comparing import compare
from .measuring import ACCURACY, on_target
from .ours import our_program
from .workloads import WORKLOADS, Workload, record_workload

_BASELINE = Path(__file__).with_name("baseline.json")
_ALLOWED_GROWTH = 1.05


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", action="store_true", help="fail if our counts grew over 5%%")
    parser.add_argument("--record", action="store_true", help="store our counts for --check")
    options = parser.parse_args()
    workloads = [record_workload(name) for name in WORKLOADS]
    with tempfile.TemporaryDirectory() as scratch:
        if options.check or options.record:
            return _guard(workloads, Path(scratch), options.record)
        for table in compare(workloads, Path(scratch)):
            print(table, flush=True)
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


sys.exit(main())
