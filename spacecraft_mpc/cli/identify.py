"""Fit inertia, drive lag, delay, friction and imbalance to a bag, and write the scenario."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..errors import InputError
from .arguments import add_bag, flown_scenario, recording_from


def add_arguments(parser: ArgumentParser) -> None:
    add_bag(parser)
    parser.add_argument("--out", type=Path, metavar="FILE", help="the scenario to write")
    parser.add_argument("--force", action="store_true", help="replace FILE if it exists")


def execute(options: Namespace) -> int:
    from ..bags.flight import BagFlight
    from ..bags.identification.log import read_log
    from ..bags.identification.result import identify

    if options.out and options.out.exists() and not options.force:
        raise InputError(f"{options.out}: exists; choose another --out, or give --force")
    recording = recording_from(options)
    scenario = flown_scenario(options, recording)
    log = read_log(BagFlight(recording, scenario))
    result = identify(log, scenario)
    lines = [f"Fitted to {log.duration:.4g} s of flight:", *result.table]
    print(*recording.notes, *lines, *result.notes, sep="\n")
    if options.out:
        options.out.parent.mkdir(parents=True, exist_ok=True)
        header = "".join(f"# {line}\n" for line in lines)
        options.out.write_text(header + result.scenario.to_yaml(), encoding="utf-8")
        print(f"Wrote {options.out}")
    return 0
