"""The bridge node: the controller node, with its core on a microcontroller."""

import sys
from contextlib import ExitStack
from functools import partial
from typing import Any

from ...embedded.remote import board_controller
from ...errors import InputError
from ...flight.controller import Controller
from ...model.spacecraft import Spacecraft
from ...scenario import Scenario
from ..diagnostics import Health
from ..parameters import declare_option
from ..process import run_node
from .controller import ControllerNode


class BridgeNode(ControllerNode):
    def __init__(self, resources: ExitStack) -> None:
        self._resources = resources
        super().__init__()

    def declare_options(self) -> None:
        description = "cortex-m3, cortex-m0, or serial:PORT[@BAUD]."
        self._board = declare_option(self, "board", "cortex-m3", description)

    def create_controller(self, scenario: Scenario) -> Controller:
        controller, self._link = self._resources.enter_context(
            board_controller(scenario, self._board)
        )
        return controller

    def change(self, overrides: dict[str, Any]) -> None:
        raise InputError("the board's tables are in flash; export again to change them")

    def describe(self, health: Health) -> Spacecraft:
        for name, count in vars(self._link.counts).items():
            name = name.replace("_", " ")
            self.diagnostics.note_count(health, f"link: {name}", count, f"link: {name}")
        return super().describe(health)


def main() -> int:
    with ExitStack() as resources:
        return run_node("bridge", partial(BridgeNode, resources))


if __name__ == "__main__":
    sys.exit(main())
