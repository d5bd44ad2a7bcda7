"""Run the loop again on a bag's inputs and compare torques, or publish the inputs."""

import math
import sys
from argparse import ArgumentParser, Namespace

from ..errors import InputError
from ..scenario import parse_overrides
from ..version import __version__
from .arguments import add_bag, add_controller, flown_scenario, recording_from


def add_arguments(parser: ArgumentParser) -> None:
    add_bag(parser)
    add_controller(parser)
    parser.add_argument(
        "--core",
        choices=("flown", "current"),
        default="flown",
        help="the core that flew the bag (the default), or this release's",
    )
    parser.add_argument(
        "--publish", action="store_true", help="send sensors, targets and /clock to live nodes"
    )
    parser.add_argument("--rate", type=float, help="with --publish: times the recorded speed")


def execute(options: Namespace) -> int:
    if options.publish:
        return _publish(options)
    if options.rate is not None:
        raise InputError("--rate: only goes with --publish")
    return _compare(options)


def _publish(options: Namespace) -> int:
    from ..ros.starting.supervisor import require_ros

    if options.set or options.scenario or (options.controller, options.core) != ("host", "flown"):
        raise InputError("--publish: the live nodes have their own scenario and controller")
    rate = 1.0 if options.rate is None else options.rate
    if not 0.0 < rate < math.inf:
        raise InputError("--rate: must be above 0")
    require_ros()
    from ..ros.player import play

    print(f"Published {play(recording_from(options), rate)} messages.")
    return 0


def _compare(options: Namespace) -> int:
    from ..bags.checking import check_bag
    from ..bags.flight import BagFlight

    recording, overrides = recording_from(options), parse_overrides(options.set)
    flight = BagFlight(recording, flown_scenario(options, recording))
    result = check_bag(flight, overrides, options.controller, options.core == "current")

    for note in dict.fromkeys(recording.notes):
        print(note, file=sys.stderr)
    if result.skipped:
        print(f"{result.skipped} steps lack their inputs, and were skipped.", file=sys.stderr)
    scope = f"{result.scope}\nThe core was that of release {result.core}."
    if (first := result.first) is None:
        print(f"Identical: all {result.steps} torque commands match, bit for bit.\n{scope}")
        return 0
    print(
        f"First divergence at step {first.step}, t = {first.time:g} s, {first.actuator}: "
        f"recorded {first.recorded!r} {first.unit}, replayed {first.replayed!r} {first.unit}.\n"
        f"{result.differing} of {result.steps} steps differ, by {result.largest:.3g} N m at most.\n"
        f"{scope}"
    )
    if recording.description and recording.description.version != __version__:
        print(f"Version {recording.description.version} recorded the bag; this is {__version__}.")
    return 1
