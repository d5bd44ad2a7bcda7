"""Fly a scenario in one process, with no ROS."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..scenario.reading.torque_csv import read_torques
from ..simulation.blocks import fly_blocks
from ..simulation.flying import record, simulate_open_loop
from ..simulation.loop import Loop
from ..simulation.summary import summarise
from .arguments import add_scenario, open_output, refuse_overwriting, scenario_from
from .progress import StepProgress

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
    scenario = scenario_from(options)
    refuse_overwriting(options.csv, (Path(scenario.source), options.torques))
    with StepProgress(scenario.steps + 1, _QUIET_TIME) as progress:
        if options.torques:
            schedule = read_torques(options.torques, scenario.wheel_count)
            flight = simulate_open_loop(scenario, schedule, progress.advance)
        else:
            flight = record(scenario, fly_blocks(Loop([scenario])), progress=progress.advance)

    if options.csv:
        with open_output(options.csv) as file:
            flight.write_csv(file)
    summary = summarise(scenario, flight)
    print(summary, file=sys.stderr if options.csv == Path("-") else sys.stdout)
    return 0 if summary.passed else 1
