"""The bridge node: the controller node, with its core on a microcontroller."""

import sys
from contextlib import ExitStack
from functools import partial
from typing import Any

from ...errors import InputError
from ...flight.controller import Arithmetic
from ...model.spacecraft import Spacecraft
from ...scenario import Scenario
from ..io.diagnostics import Health
from ..io.parameters import declare_option
from ..process import run_node
from .controller import ControllerNode


class BridgeNode(ControllerNode):
    can_redesign = False

    def __init__(self, resources: ExitStack) -> None:
        self._resources = resources
        super().__init__()

    def declare_options(self) -> None:
        description = "cortex-m3, cortex-m0, or serial:PORT[@BAUD]."
        self._board = declare_option(self, "board", "cortex-m3", description)

    def create_arithmetic(self, scenario: Scenario) -> Arithmetic:
        from ...embedded.remote import BoardArithmetic, connect  # its libraries are optional

        firmware = self._resources.enter_context(connect(scenario, self._board))
        self._link = firmware.link
        return BoardArithmetic(firmware)

    def change(self, overrides: dict[str, Any]) -> None:
        raise InputError("the board's tables are in flash; export again to change them")

    def describe(self, health: Health) -> Spacecraft:
        health.values["link: protocol version"] = self._link.version
        for name, count in vars(self._link.counts).items():
            name = name.replace("_", " ")
            self.diagnostics.note_count(health, f"link: {name}", count, f"link: {name}")
        return super().describe(health)


def main() -> int:
    with ExitStack() as resources:
        return run_node("bridge", partial(BridgeNode, resources))


if __name__ == "__main__":
    sys.exit(main())
