"""The `spacecraft-mpc` command. Exit status: 0 done, 1 a check failed, 2 bad input."""

import argparse
import os
import signal
import sys
from collections.abc import Sequence

from ..errors import FlightError, InputError, missing_library
from ..version import __version__
from . import campaign, certify, export, identify, plan, replay, report, run, simulate, upload

_COMMANDS = (run, simulate, plan, export, upload, certify, replay, report, identify, campaign)


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="spacecraft-mpc",
        description="Constrained spacecraft attitude control, on a fixed-point MPC.",
        epilog="Exit status: 0 done, 1 a comparison, requirement or flight failed, 2 bad input.",
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for module in _COMMANDS:
        name = module.__name__.rpartition(".")[2]
        command = commands.add_parser(name, help=module.__doc__, description=module.__doc__)
        module.add_arguments(command)
        command.add_argument(
            "--set",
            action="append",
            default=[],
            metavar="KEY=VALUE",
            help="override a parameter, as in wheels.max_torque=0.2; null restores its default",
        )
        command.set_defaults(execute=module.execute)
    return parser


def main(arguments: Sequence[str] | None = None) -> int:
    options = build_parser().parse_args(arguments)
    try:
        status = int(options.execute(options))
        sys.stdout.flush()
        return status
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # for the flush at exit
        return 128 + signal.SIGPIPE
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    except ModuleNotFoundError as error:
        print(f"spacecraft-mpc: {missing_library(error)}", file=sys.stderr)
        return 2
    except (InputError, FlightError, OSError) as error:
        print(f"spacecraft-mpc: {error}", file=sys.stderr)
        return 1 if isinstance(error, FlightError) else 2
