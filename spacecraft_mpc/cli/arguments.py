"""Arguments that several commands share."""

import sys
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Iterable
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

from ..embedded.boards import BOARDS
from ..errors import InputError
from ..scenario import Scenario, load_scenario, parse_overrides, shipped_scenarios
from ..space.passes import missed_passes

if TYPE_CHECKING:
    from ..bags.recording import Recording


def add_scenario(parser: ArgumentParser) -> None:
    shipped = ", ".join(shipped_scenarios())
    parser.add_argument("scenario", metavar="SCENARIO", help=f"a file, or one of: {shipped}")


def scenario_from(options: Namespace) -> Scenario:
    return _warned_of(load_scenario(options.scenario, parse_overrides(options.set)))


def flown_scenario(options: Namespace, recording: "Recording") -> Scenario:
    scenario = recording.scenario(options.scenario, parse_overrides(options.set))
    return _warned_of(scenario) if options.scenario else scenario


def _warned_of(scenario: Scenario) -> Scenario:
    for warning in (*scenario.warnings, *missed_passes(scenario)):
        print(f"spacecraft-mpc: warning: {warning}", file=sys.stderr)
    return scenario


def add_controller(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--controller",
        default="host",
        metavar="WHERE",
        help=f"host (the default), serial:PORT[@BAUD], or under QEMU {', '.join(BOARDS)}",
    )


def add_bag(parser: ArgumentParser) -> None:
    parser.add_argument("bag", type=Path, metavar="BAG", help="a bag, its storage file, or a run")
    parser.add_argument("--scenario", help="for a bag that holds none, or in place of its own")
    parser.add_argument(
        "--topic",
        action="append",
        default=[],
        metavar="OURS=THEIRS",
        help="the bag's name for a topic, as in attitude=/imu/data",
    )


def recording_from(options: Namespace) -> "Recording":
    from ..bags.recording import Recording

    if bad := [pair for pair in options.topic if "=" not in pair]:
        raise InputError(f"--topic {bad[0]}: expected OURS=THEIRS, as in attitude=/imu/data")
    return Recording(options.bag, dict(pair.split("=", 1) for pair in options.topic))


def refuse_overwriting(path: Path | None, inputs: Iterable[Path | None]) -> None:
    if (
        path
        and path.is_file()
        and any(one and one.exists() and path.samefile(one) for one in inputs)
    ):
        raise InputError(f"{path}: is an input, and is not overwritten")


def open_output(path: Path, inputs: Iterable[Path | None] = ()) -> AbstractContextManager[TextIO]:
    """A file to write, or for - the standard output."""
    if path == Path("-"):
        return nullcontext(sys.stdout)
    refuse_overwriting(path, inputs)
    path.parent.mkdir(parents=True, exist_ok=True)
    return path.open("w", newline="")


def positive_integer(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise ArgumentTypeError(f"must be a whole number above 0, not {text!r}")
    return int(text)
