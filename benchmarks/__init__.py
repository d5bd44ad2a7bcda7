"""Each module is one command, run from the repository: `python -m benchmarks.NAME`."""
