"""A controller whose core runs on a board, emulated or real."""

import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import serial

from ..core import layout
from ..design.design import Design
from ..errors import InputError
from ..flight.controller import Controller
from ..flight.fixed_point import FixedPointArithmetic
from ..model.vectors import Array
from ..scenario import Scenario
from .boards import BOARDS, check_choice, parse_serial
from .emulator import boot
from .export import export
from .link import Link
from .toolchain import build_firmware

_POLL_TIME = 0.005  # s


class BoardArithmetic(FixedPointArithmetic):
    """The torque is the board's. The host steps a copy too, to restore a board that resets."""

    def __init__(self, design: Design, port: Any, patience: float) -> None:
        super().__init__(design, runs=1)
        self.link = Link(port, self.tables.checksum, patience)

    def execute(self, inputs: Array) -> Array:
        state = self.states.tobytes()[: self.tables.state_bytes]
        outputs = self.link.step(state, inputs.tobytes())
        self.link.counts.mismatches += outputs != super().execute(inputs).tobytes()
        return np.frombuffer(outputs, layout.OUTPUT)

    def resume(self, runs: Array, torque: Array, failed_wheels: Array) -> None:
        super().resume(runs, torque, failed_wheels)
        self.link.invalidate()


def open_port(name: str, baud: int) -> Any:
    try:
        return serial.Serial(name, baud, timeout=_POLL_TIME, write_timeout=1.0, exclusive=True)
    except (OSError, ValueError) as error:
        raise InputError(f"serial:{name}: cannot be opened: {error}") from error


def controller_on(scenario: Scenario, port: Any) -> tuple[Controller, Link]:
    """Shake hands with the firmware on an open port."""
    in_real_time = scenario["simulation.clock"] == "wall"
    timeout = scenario["controller.timeout"] * scenario.period
    patience = timeout if in_real_time else 0.5 * scenario["simulation.peer_timeout"]
    controller = Controller(scenario, 1, lambda design, _: BoardArithmetic(design, port, patience))
    assert isinstance(controller.arithmetic, BoardArithmetic)
    return controller, controller.arithmetic.link


@contextmanager
def board_controller(scenario: Scenario, choice: str) -> Iterator[tuple[Controller, Link]]:
    """Open `serial:PORT`, or build and boot the firmware for an emulated board."""
    check_choice(choice, scenario)
    with ExitStack() as resources:
        if board := BOARDS.get(choice):
            folder = Path(resources.enter_context(tempfile.TemporaryDirectory(prefix="smpc_")))
            export(scenario, folder)
            choice = (
                f"serial:{resources.enter_context(boot(board, build_firmware(folder, board))).port}"
            )
        yield controller_on(scenario, resources.enter_context(open_port(*parse_serial(choice))))
