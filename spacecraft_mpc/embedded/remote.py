"""The core on a board, emulated or real. The host steps a copy too, to restore one that resets."""

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import serial

from ..core import layout
from ..core.tables import Tables
from ..design.released import released_design
from ..errors import InputError
from ..flight.assembly import design_tables
from ..flight.fixed_point import FixedPointArithmetic
from ..flight.whole_loop import WholeLoop
from ..model.vectors import Array
from ..scenario import Scenario
from ..scenario.checks.rigs import needs_flight
from .boards import BOARDS, check_choice, parse_serial
from .emulator import boot
from .export import export
from .frames import Kind
from .link import Link
from .toolchain import build_firmware

_POLL_TIME = 0.005  # s


@dataclass(frozen=True)
class Firmware:
    """A board that has shaken hands, and the tables that it holds."""

    link: Link
    tables: Tables

    @property
    def has_governor(self) -> bool:
        """Whether it has a governor at all, and the very one of these tables."""
        return self.link.loop_checksum == self.tables.loop_checksum


class BoardArithmetic(FixedPointArithmetic):
    """The controller alone. The torque is the board's."""

    def __init__(self, firmware: Firmware) -> None:
        super().__init__(firmware.tables)
        self._link, self._memories = firmware.link, np.zeros(1, layout.MEMORY)
        self.states = self._memories["controller"]
        self._link.invalidate()

    def execute(self, inputs: Array) -> Array:
        outputs = self._link.step(Kind.STEP, self.tables, self._memories, inputs)
        self._link.counts.mismatches += self._link.differs(outputs, super().execute(inputs))
        return outputs

    def resume(self, runs: Array, torque: Array, failed_wheels: Array) -> None:
        super().resume(runs, torque, failed_wheels)
        self._link.invalidate()


class BoardLoop(WholeLoop):
    def __init__(self, firmware: Firmware) -> None:
        super().__init__(firmware.tables)
        self._link = firmware.link
        self._link.invalidate()

    def execute(self, inputs: Array) -> Array:
        outputs = self._link.step(Kind.FLY, self.tables, self.memories, inputs)
        self._link.counts.mismatches += self._link.differs(outputs, super().execute(inputs))
        return outputs


def open_port(name: str, baud: int) -> Any:
    try:
        return serial.Serial(name, baud, timeout=_POLL_TIME, write_timeout=1.0, exclusive=True)
    except (OSError, ValueError) as error:
        raise InputError(f"serial:{name}: cannot be opened: {error}") from error


def shake_hands(scenario: Scenario, port: Any, tables: Tables) -> Firmware:
    """The board may hold these tables, or the scenario's as this or the first release made them."""
    in_real_time = scenario["simulation.clock"] == "wall"
    timeout = scenario["controller.timeout"] * scenario.period
    link = Link(port, timeout if in_real_time else 0.5 * scenario["simulation.peer_timeout"])
    if link.checksum == tables.checksum:
        return Firmware(link, tables)
    others = [design_tables(scenario)]
    others += [] if needs_flight(scenario) else [released_design(scenario)[1]]
    for other in others:
        if link.checksum == other.checksum:
            return Firmware(link, other)
    raise link.refusal(
        f"was built for other tables (checksum {link.checksum:08x}, not {tables.checksum:08x})"
    )


@contextmanager
def connect(scenario: Scenario, choice: str, tables: Tables | None = None) -> Iterator[Firmware]:
    """Open `serial:PORT`, or build and boot the firmware for an emulated board."""
    check_choice(choice, scenario)
    tables = tables or design_tables(scenario)
    with ExitStack() as resources:
        if board := BOARDS.get(choice):
            folder = Path(resources.enter_context(tempfile.TemporaryDirectory(prefix="smpc_")))
            export(scenario, folder, tables=tables)
            emulator = resources.enter_context(boot(board, build_firmware(folder, board)))
            choice = f"serial:{emulator.port}"
        port = resources.enter_context(open_port(*parse_serial(choice)))
        yield shake_hands(scenario, port, tables)
