"""Plan the fastest slew to a scenario's first target, clear of its cones."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from .arguments import add_scenario, open_output, scenario_from


def add_arguments(parser: ArgumentParser) -> None:
    add_scenario(parser)
    parser.add_argument("--csv", type=Path, metavar="FILE", help="write the slew; - is stdout")


def execute(options: Namespace) -> int:
    from ..guidance.upload import plan_upload

    scenario = scenario_from(options)
    upload = plan_upload(scenario)
    if options.csv:
        with open_output(options.csv, [Path(scenario.source)]) as file:
            upload.write_csv(file)
    print(upload, file=sys.stderr if options.csv == Path("-") else sys.stdout)
    return 0
