"""Fly a scenario many times, over its dispersions or a grid. The same command resumes."""

import os
from argparse import ArgumentParser, Namespace
from contextlib import closing
from pathlib import Path

from ..errors import InputError
from ..scenario import parse_overrides
from ..simulation.metrics import stated_requirements
from ..version import __version__
from .arguments import add_scenario, positive_integer, scenario_from

_MAX_JOBS = 256


def add_arguments(parser: ArgumentParser) -> None:
    add_scenario(parser)
    parser.add_argument(
        "--runs", type=positive_integer, metavar="N", help="dispersed runs, at each grid point"
    )
    parser.add_argument("--out", type=Path, required=True, metavar="DIR")
    parser.add_argument("--jobs", type=positive_integer, metavar="J", help="default: one a core")
    parser.add_argument("--seed", help="short for --set simulation.seed=SEED")
    parser.add_argument(
        "--grid",
        action="append",
        default=[],
        metavar="KEY=[A,B]",
        help="values to sweep; without --runs, each point is flown once, undispersed",
    )
    parser.add_argument("--scheduler", metavar="ADDRESS", help="a Dask scheduler to fly on")


def execute(options: Namespace) -> int:
    from tqdm import tqdm

    from ..campaign.folder import REPORT, RUNS, open_campaign, read_runs, who_flew
    from ..campaign.plan import Plan
    from ..campaign.report import write_report
    from ..campaign.scheduling import fly_campaign

    if not options.runs and not options.grid:
        raise InputError("campaign: needs --runs, --grid, or both")
    if options.jobs and options.scheduler:
        raise InputError("--jobs: is for local processes; with --scheduler, Dask has the workers")
    if options.seed is not None:
        options.set.append(f"simulation.seed={options.seed}")
    plan = Plan(scenario_from(options), options.runs or 0, parse_overrides(options.grid))
    jobs = min(options.jobs or os.cpu_count() or 1, _MAX_JOBS, plan.total)

    with open_campaign(options.out, plan) as log:
        progress = tqdm(total=plan.total, initial=log.done, unit="run")
        with progress, closing(fly_campaign(plan, log.done, jobs, options.scheduler)) as batches:
            for rows in batches:
                log.append(rows)
                progress.update(len(rows))
        releases = who_flew(log.releases, plan.total)
        rate = write_report(options.out, plan, releases)
    if [name for _, name in log.releases] != [__version__]:
        print(releases)
    print(f"{rate}\nWrote {RUNS} and {REPORT} in {options.out}")
    has_missed = stated_requirements(plan.scenario) and rate.passed < rate.total
    has_entered = plan.has_cones and any("keep_" in row["cause"] for row in read_runs(options.out))
    return 1 if has_missed or has_entered else 0
