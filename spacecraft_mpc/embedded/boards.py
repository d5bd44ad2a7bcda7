"""The boards that have a port, and the choice of where the controller runs."""

import shutil
from dataclasses import dataclass

from ..errors import InputError
from ..scenario import Scenario

COMPILER = "arm-none-eabi-gcc"
EMULATOR = "qemu-system-arm"
_PACKAGES = {COMPILER: "gcc-arm-none-eabi", EMULATOR: "qemu-system-arm"}
_DEFAULT_BAUD = 115_200


@dataclass(frozen=True)
class Board:
    cpu: str
    machine: str  # QEMU's name, and that of the port's files in firmware/boards/
    float_flags: tuple[str, ...] = ("-mfloat-abi=soft",)


BOARDS = {
    board.cpu: board for board in (Board("cortex-m3", "mps2-an385"), Board("cortex-m0", "microbit"))
}


def require_tool(name: str) -> str:
    if path := shutil.which(name):
        return path
    raise InputError(f"{name} was not found; install it with: sudo apt install {_PACKAGES[name]}")


def parse_serial(choice: str) -> tuple[str, int]:
    """The port and baud rate of `serial:PORT` or `serial:PORT@BAUD`."""
    port, _, baud = choice.removeprefix("serial:").partition("@")
    if not choice.startswith("serial:") or not port or (baud and not baud.isdecimal()):
        choices = ", ".join(("host", *BOARDS))
        raise InputError(f"controller: must be {choices} or serial:PORT[@BAUD], not {choice!r}")
    return port, int(baud or 0) or _DEFAULT_BAUD


def check_choice(choice: str, scenario: Scenario) -> None:
    """Refuse a choice of controller that could not start."""
    if choice == "host":
        return
    if choice in BOARDS:
        require_tool(COMPILER)
        require_tool(EMULATOR)
    else:
        parse_serial(choice)
    require_fixed_point(scenario)


def require_fixed_point(scenario: Scenario) -> None:
    if scenario["controller.arithmetic"] != "fixed":
        raise scenario.error("controller.arithmetic", "must be fixed, for the C core")
