"""Building a program for the emulated Cortex-M3, and counting its instructions."""

from collections.abc import Sequence
from pathlib import Path

from spacecraft_mpc import embedded
from spacecraft_mpc.embedded.boards import BOARDS
from spacecraft_mpc.embedded.emulator import emulator_command
from spacecraft_mpc.embedded.toolchain import compile_for, run_tool

INSTRUCTIONS_PER_TICK = 1.25  # 40 ns a tick at 25 MHz, and 32 ns an instruction under -icount
_FIRMWARE = Path(embedded.__file__).parent / "firmware"
_BOARD = BOARDS["cortex-m3"]


def link(arguments: Sequence[str | Path], folder: Path) -> Path:
    port = _FIRMWARE / "boards" / _BOARD.machine
    board = [f"-I{_FIRMWARE}", f"-L{_FIRMWARE}", _FIRMWARE / "startup.c", f"{port}.c"]
    options = [
        "-nostartfiles",
        "--specs=nano.specs",
        "-T",
        f"{port}.ld",
        "-Wl,--gc-sections",
        "-lm",
    ]
    compile_for(_BOARD, [*board, *arguments, *options, "-o", "image.elf"], folder)
    return folder / "image.elf"


def run(image: Path) -> list[str]:
    """The lines that it prints before its `main` returns."""
    options = ["-icount", "shift=5", "-no-reboot", "-serial", "stdio", "-monitor", "none"]
    return run_tool([*emulator_command(_BOARD, image), *options], image.parent).splitlines()
