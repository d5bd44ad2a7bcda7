"""A board under QEMU, with its UART on a pseudo-terminal."""

import re
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from ..children import start_child, stop_children
from ..errors import FlightError
from .boards import Board


@dataclass(frozen=True)
class Emulator:
    port: str
    monitor: IO[bytes]

    def reset(self) -> None:
        """Press the reset button."""
        self.monitor.write(b"system_reset\n")
        self.monitor.flush()


def emulator_command(board: Board, image: Path) -> list[str]:
    machine = ["-M", board.machine, *board.emulator_options, "-kernel", str(image)]
    return [board.emulator.require(), *machine, "-nic", "none", "-display", "none"]


@contextmanager
def boot(board: Board, image: Path) -> Iterator[Emulator]:
    command = [*emulator_command(board, image), "-serial", "pty", "-monitor", "stdio"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with start_child(command, **pipes) as process:
        try:
            assert process.stdin and process.stdout
            yield Emulator(_find_port(process.stdout), process.stdin)
        finally:
            stop_children([process])


def _find_port(output: IO[bytes]) -> str:
    said = ""
    for line in output:
        said += line.decode(errors="replace")
        if match := re.search(r"redirected to (\S+)", said):
            return match[1]
    raise FlightError(f"QEMU did not start: {said}")
