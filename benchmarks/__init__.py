"""Each module is one command, run from the repository: `python -m benchmarks.NAME`."""

import sys
from pathlib import Path

# They fly the tests' own random spacecraft and reference cases, from `support`.
sys.path.append(str(Path(__file__).parents[1] / "test"))
