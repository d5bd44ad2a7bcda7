"""Fly a scenario on ROS 2 nodes, each in its own process, and record it."""

import signal
import sys
import tempfile
from argparse import ArgumentParser, Namespace
from contextlib import nullcontext, suppress
from pathlib import Path

from ..bags import run_folder
from ..errors import FlightError, InputError
from ..ros.starting import supervisor
from ..ros.starting.stack import check_libraries, check_stack, describe_stack
from ..scenario import Scenario
from .arguments import add_controller, add_scenario, scenario_from
from .progress import StepProgress


def add_arguments(parser: ArgumentParser) -> None:
    add_scenario(parser)
    parser.add_argument("--out", type=Path, metavar="DIR", help="default: a new folder in runs/")
    add_controller(parser)
    parser.add_argument("--force", action="store_true", help="replace an earlier run in DIR")
    parser.add_argument(
        "--domain",
        type=int,
        choices=range(233),
        metavar="ID",
        help="the ROS domain, to watch from other tools; default: one of its own",
    )


def execute(options: Namespace) -> int:
    scenario = scenario_from(options)
    supervisor.require_ros()
    check_libraries("rosbags", "plotly", "tqdm")
    check_stack(scenario, options.controller)
    if not scenario.autostart:
        print("spacecraft-mpc: warning: autostart is for the launch files", file=sys.stderr)
    folder = options.out or run_folder.new_run_folder(scenario.name)
    run_folder.claim_run_folder(folder, options.force)
    try:
        interruption = _fly(scenario, folder, options)
    except (FlightError, InputError):
        with suppress(InputError, OSError):  # the first error is the one to tell
            _write_results(scenario, folder)
        raise
    if interruption:
        print(f"Stopped by {signal.Signals(interruption).name}.", file=sys.stderr)
        with suppress(InputError):  # it may have come before the first step
            _write_results(scenario, folder)
        return 128 + interruption
    return 0 if _write_results(scenario, folder) else 1


def _fly(scenario: Scenario, folder: Path, options: Namespace) -> int | None:
    chosen = supervisor.private_domain() if options.domain is None else nullcontext(options.domain)
    with chosen as domain, tempfile.TemporaryDirectory(prefix="spacecraft_mpc_") as scratch:
        bag = folder / run_folder.BAG
        nodes = describe_stack(
            scenario, Path(scratch), options.controller, bag, print_progress=True
        )
        environment = supervisor.local_environment(domain, Path(scratch))
        print(f"Flying {scenario.name} on localhost, in ROS domain {domain}.", file=sys.stderr)
        with StepProgress(scenario.steps) as progress:
            stop = supervisor.supervise(nodes, environment, progress.reach)
    if not stop and progress.done < scenario.steps:
        raise FlightError("the simulator node was stopped before the scenario's end")
    return stop


def _write_results(scenario: Scenario, folder: Path) -> bool:
    """Make the CSV and the report from the bag. Returns whether the requirements were met."""
    from ..bags.flight import BagFlight
    from ..bags.recording import Recording
    from ..report.flight import write_report

    recording = Recording(folder / run_folder.BAG)
    flight = BagFlight(recording, scenario).trajectory()
    with (folder / run_folder.TRAJECTORY).open("w", newline="") as file:
        flight.write_csv(file)
    notes = recording.notes
    if len(flight.time) <= scenario.steps:
        notes.append(f"The flight ended early, at {flight.time[-1]:g} s.")
    summary = write_report(folder / run_folder.REPORT, scenario, flight, notes)
    print(*notes, summary, sep="\n")
    print(f"Wrote {run_folder.REPORT}, {run_folder.TRAJECTORY} and {run_folder.BAG}/ in {folder}")
    return summary.passed
