"""The boards that have a port, and the choice of where the controller runs."""

import shutil
from dataclasses import dataclass

from ..errors import InputError
from ..scenario import Scenario

_DEFAULT_BAUD = 115_200


@dataclass(frozen=True)
class Tool:
    name: str
    packages: str  # Debian's

    def require(self) -> str:
        if path := shutil.which(self.name):
            return path
        advice = f"install it with: sudo apt install {self.packages}"
        raise InputError(f"{self.name} was not found; {advice}")


@dataclass(frozen=True)
class Board:
    cpu: str
    machine: str  # QEMU's name, and that of the port's files in firmware/boards/
    compiler: Tool
    flags: tuple[str, ...]
    emulator: Tool
    emulator_options: tuple[str, ...] = ()


def cortex_m(cpu: str, machine: str, *float_flags: str) -> Board:
    flags = (f"-mcpu={cpu}", "-mthumb", *(float_flags or ["-mfloat-abi=soft"]))
    compiler = Tool("arm-none-eabi-gcc", "gcc-arm-none-eabi")
    return Board(cpu, machine, compiler, flags, Tool("qemu-system-arm", "qemu-system-arm"))


_BOARDS = (
    cortex_m("cortex-m3", "mps2-an385"),
    cortex_m("cortex-m0", "microbit"),
    Board(
        "riscv32",
        "virt",
        Tool("riscv64-unknown-elf-gcc", "gcc-riscv64-unknown-elf"),
        ("-march=rv32imac", "-mabi=ilp32", "-msmall-data-limit=0"),
        Tool("qemu-system-riscv32", "qemu-system-misc"),
        ("-bios", "none"),
    ),
    Board(
        "leon3",
        "leon3_generic",
        Tool(
            "sparc64-linux-gnu-gcc",
            "gcc-sparc64-linux-gnu lib32gcc-12-dev-sparc64-cross libc6-dev-sparc-sparc64-cross",
        ),
        ("-m32", "-mcpu=leon3", "-mflat", "-msoft-float", "-fno-pic", "-static"),
        Tool("qemu-system-sparc", "qemu-system-sparc"),
    ),
)
BOARDS = {board.cpu: board for board in _BOARDS}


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
    if board := BOARDS.get(choice):
        board.compiler.require()
        board.emulator.require()
    else:
        parse_serial(choice)
    require_fixed_point(scenario)


def require_fixed_point(scenario: Scenario) -> None:
    if scenario["controller.arithmetic"] != "fixed":
        raise scenario.error("controller.arithmetic", "must be fixed, for the C core")
