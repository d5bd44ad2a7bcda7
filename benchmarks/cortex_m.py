"""Building a program for an emulated Cortex-M, and counting its instructions."""

from collections.abc import Sequence
from pathlib import Path

from spacecraft_mpc import embedded
from spacecraft_mpc.embedded.boards import BOARDS, Board, cortex_m
from spacecraft_mpc.embedded.emulator import emulator_command
from spacecraft_mpc.embedded.toolchain import compile_for, run_tool

INSTRUCTIONS_PER_TICK = 1.25  # 40 ns a tick at 25 MHz, and 32 ns an instruction under -icount
_FIRMWARE = Path(embedded.__file__).parent / "firmware"
_PORT = _FIRMWARE / "boards" / "mps2-an385"  # the an386 has the same memory and peripherals

M3 = BOARDS["cortex-m3"]
M4F = cortex_m("cortex-m4", "mps2-an386", "-mfloat-abi=hard", "-mfpu=fpv4-sp-d16")


def link(arguments: Sequence[str | Path], folder: Path, chip: Board = M3) -> Path:
    board = [f"-I{_FIRMWARE}", f"-L{_FIRMWARE}", _FIRMWARE / "startup.c", f"{_PORT}.c"]
    options = ["-nostartfiles", "--specs=nano.specs", "-T", f"{_PORT}.ld", "-Wl,--gc-sections"]
    command = [*board, *arguments, *options, "-lm", "-o", "image.elf"]
    compile_for(chip, command, folder)
    return folder / "image.elf"


def run(image: Path, chip: Board = M3) -> list[str]:
    """The lines that it prints before its `main` returns."""
    options = ["-icount", "shift=5", "-no-reboot", "-serial", "stdio", "-monitor", "none"]
    return run_tool([*emulator_command(chip, image), *options], image.parent).splitlines()
