"""The bridge node: the controller node, with its core on a microcontroller."""

import sys
from contextlib import ExitStack
from functools import partial

from ...embedded.board_computer import BoardComputer
from ...embedded.boards import BOARDS
from ...embedded.exported import Exported
from ...embedded.upload import design_upload
from ...errors import FlightError, InputError
from ...flight.computer import AnyComputer, Computer
from ...model.spacecraft import Spacecraft
from ...scenario import Scenario
from ..io.diagnostics import Health
from ..io.parameters import declare_option
from ..process import run_node
from .controller import ControllerNode, Designer


class BridgeNode(ControllerNode):
    def __init__(self, resources: ExitStack) -> None:
        self._resources = resources
        super().__init__()

    def declare_options(self) -> None:
        description = f"{', '.join(BOARDS)}, or serial:PORT[@BAUD]."
        self._choice = declare_option(self, "board", "cortex-m3", description)

    def create_computer(self, scenario: Scenario) -> tuple[AnyComputer, Designer]:
        from ...embedded.remote import connect  # its libraries are optional

        self._board = board = self._resources.enter_context(connect(scenario, self._choice))
        self._link = board.link
        try:
            board.check_uploads()
        except InputError as error:
            return board, partial(_refuse, str(error))
        assert isinstance(board, BoardComputer)
        return board, partial(_uploaded, Exported.of("board", scenario, board.flashed))

    def stage(self, designed: Computer) -> bool:
        """One frame at a time, so that no step waits for the whole upload."""
        assert isinstance(self._board, BoardComputer)
        try:
            return self._board.stage(designed)
        except FlightError:
            return True  # its activation then fails too, and the answer names the cause

    def describe(self, health: Health) -> Spacecraft:
        health.values["link: protocol version"] = self._link.version
        for name, count in vars(self._link.counts).items():
            name = name.replace("_", " ")
            self.diagnostics.note_count(health, f"link: {name}", count, f"link: {name}")
        return super().describe(health)


def _uploaded(exported: Exported, scenario: Scenario) -> Computer:
    return Computer(design_upload(scenario, exported).tables)


def _refuse(cause: str, scenario: Scenario) -> Computer:
    raise InputError(cause)


def main() -> int:
    with ExitStack() as resources:
        return run_node("bridge", partial(BridgeNode, resources))


if __name__ == "__main__":
    sys.exit(main())
