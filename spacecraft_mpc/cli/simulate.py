"""Fly a scenario in one process, with no ROS."""

import sys
from argparse import ArgumentParser, Namespace
from functools import partial
from pathlib import Path

from ..errors import InputError
from ..scenario.torque_csv import read_torques
from ..simulation.flying import record, simulate_open_loop
from ..simulation.loop import Loop
from ..simulation.summary import summarise
from .arguments import add_scenario, scenario_from

_QUIET_TIME = 3.0  # s before a progress bar shows


def add_arguments(parser: ArgumentParser) -> None:
    add_scenario(parser)
    parser.add_argument(
        "--csv", type=Path, metavar="FILE", help="write the trajectory; - is stdout"
    )
    parser.add_argument(
        "--torques", type=Path, metavar="FILE", help="fly open loop from a CSV's t and torque_i"
    )


def execute(options: Namespace) -> int:
    from tqdm import tqdm

    scenario = scenario_from(options)
    to_stdout = options.csv == Path("-")
    if options.csv and options.csv.is_file():
        inputs = (Path(scenario.source), options.torques)
        if any(path and options.csv.samefile(path) for path in inputs):
            raise InputError(f"{options.csv}: is an input, and is not overwritten")
    interval = 0.1 if sys.stderr.isatty() else 5.0
    progress = partial(
        tqdm, total=scenario.steps + 1, unit="step", delay=_QUIET_TIME, mininterval=interval
    )
    if options.torques:
        schedule = read_torques(options.torques, scenario.wheel_count)
        flight = simulate_open_loop(scenario, schedule, progress)
    else:
        flight = record(scenario, progress(Loop([scenario])))

    if to_stdout:
        flight.write_csv(sys.stdout)
    elif options.csv:
        options.csv.parent.mkdir(parents=True, exist_ok=True)
        with options.csv.open("w", newline="") as file:
            flight.write_csv(file)
    summary = summarise(scenario, flight)
    print(summary, file=sys.stderr if to_stdout else sys.stdout)
    return 0 if summary.passed else 1
