"""Write the HTML report of a bag."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..bags import run_folder
from ..errors import InputError
from .arguments import add_bag, flown_scenario, recording_from

_GAPS_NOTED = 5


def add_arguments(parser: ArgumentParser) -> None:
    add_bag(parser)
    parser.add_argument("--out", type=Path, metavar="FILE", help="default: beside the bag")


def execute(options: Namespace) -> int:
    from ..bags.flight import BagFlight
    from ..report.flight import write_report

    if options.out and options.out.exists() and options.out.suffix not in (".html", ".htm"):
        raise InputError(f"{options.out}: exists and is not a report, so is not overwritten")
    recording = recording_from(options)
    scenario = flown_scenario(options, recording)
    path = options.out or _beside(options.bag)
    flight = BagFlight(recording, scenario)
    trajectory, gaps = flight.trajectory(), flight.gaps()
    for gap in gaps[:_GAPS_NOTED]:
        recording.note(f"The bag's {gap}.")
    path.parent.mkdir(parents=True, exist_ok=True)
    summary = write_report(path, scenario, trajectory, recording.notes, gaps)
    print(*recording.notes, summary, f"Wrote {path}", sep="\n")
    return 0 if summary.passed else 1


def _beside(bag: Path) -> Path:
    """A run's own report, or one named after the bag."""
    bag = bag.resolve()
    if (bag / run_folder.BAG).is_dir():
        return bag / run_folder.REPORT
    return bag.with_name(run_folder.REPORT if bag.name == run_folder.BAG else f"{bag.name}.html")
