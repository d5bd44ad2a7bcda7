"""Reaching a board, emulated or real, with the firmware of any release."""

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import serial

from ..design.tables import design_tables
from ..errors import InputError
from ..flight.computer import AnyComputer, Computer
from ..released import firmware as released
from ..released.computer import ReleasedComputer
from ..scenario import Scenario
from .board_computer import BoardComputer, Identity
from .boards import BOARDS, check_choice, parse_serial
from .emulator import boot
from .export import firmware_files, library_files
from .folder import write_files
from .frames import PROTOCOL_VERSION
from .link import Link
from .toolchain import build_firmware

_POLL_TIME = 0.005  # s

AnyBoard = BoardComputer | released.ReleasedBoard


def open_port(name: str, baud: int) -> Any:
    try:
        return serial.Serial(name, baud, timeout=_POLL_TIME, write_timeout=1.0, exclusive=True)
    except (OSError, ValueError) as error:
        raise InputError(f"serial:{name}: cannot be opened: {error}") from error


def shake_hands(scenario: Scenario, port: Any, flown: AnyComputer | None = None) -> AnyBoard:
    """The board may hold the tables of `flown`, or the scenario's."""
    timeout = scenario["controller.timeout"] * scenario.period
    in_real_time = scenario["simulation.clock"] == "wall"
    patience = timeout if in_real_time else 0.5 * scenario["simulation.peer_timeout"]
    link = Link(port, patience)
    if link.version in released.PROTOCOLS:
        return released.shake_hands(scenario, port, patience, flown)
    if link.version != PROTOCOL_VERSION:
        raise link.refusal(f"speaks protocol version {link.version}, not {PROTOCOL_VERSION}")
    checksum = Identity.of(link).controller_checksum
    if isinstance(flown, Computer) and flown.tables.controller_checksum == checksum:
        return BoardComputer(link, flown.tables)
    tables = design_tables(scenario)
    if tables.controller_checksum != checksum:
        checksums = f"checksum {checksum:08x}, not {tables.controller_checksum:08x}"
        raise link.refusal(f"was built for other tables ({checksums})")
    return BoardComputer(link, tables)


@contextmanager
def connect(
    scenario: Scenario, choice: str, flown: AnyComputer | None = None
) -> Iterator[AnyBoard]:
    """Open `serial:PORT`, or boot an emulated board with the core and the tables of `flown`."""
    check_choice(choice, scenario)
    with ExitStack() as resources:
        if board := BOARDS.get(choice):
            flown = flown or Computer(design_tables(scenario))
            folder = Path(resources.enter_context(tempfile.TemporaryDirectory(prefix="smpc_")))
            write_files(folder, firmware_files() | _library(scenario, flown))
            emulator = resources.enter_context(boot(board, build_firmware(folder, board)))
            choice = f"serial:{emulator.port}"
        port = resources.enter_context(open_port(*parse_serial(choice)))
        yield shake_hands(scenario, port, flown)


def _library(scenario: Scenario, flown: AnyComputer) -> dict[str, str]:
    if isinstance(flown, ReleasedComputer):
        return released.firmware_sources(flown)
    assert isinstance(flown, Computer)
    return library_files(scenario, flown.tables, "flown")
