"""Cross-compiling an export, and measuring what it takes."""

import re
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from ..errors import FlightError, InputError
from .boards import COMPILER, Board, require_tool

FLAGS = ("-O2", "-mthumb", "-ffunction-sections", "-fdata-sections")
_STRICT = ("-Wall", "-Wextra", "-Werror", "-ffreestanding", "-nostdlib")


@dataclass(frozen=True)
class Footprint:
    """In bytes."""

    code: int
    tables: int
    state: int
    stack: int


def run_tool(command: Sequence[str | Path], folder: Path) -> str:
    result = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    if result.returncode == 0:
        return result.stdout
    if "overflowed" in result.stderr or "no room for the stack" in result.stderr:
        raise InputError("the controller does not fit this board's memory; shorten the horizons")
    raise FlightError(f"{Path(command[0]).name} failed:\n{result.stderr}")


def compile_for(board: Board, arguments: Sequence[str | Path], folder: Path) -> None:
    target = [f"-mcpu={board.cpu}", *board.float_flags]
    run_tool([require_tool(COMPILER), *target, *FLAGS, *arguments], folder)


def build_firmware(export: Path, board: Board) -> Path:
    """Build an export's firmware for a board. Returns the ELF file."""
    firmware, image = Path("firmware"), f"{board.machine}.elf"
    sources = [
        path.relative_to(export) for path in (*export.glob("*.c"), *export.glob("firmware/*.c"))
    ]
    port = firmware / "boards" / board.machine
    stack = footprint(export, board).stack
    link: list[str | Path] = [
        "-T",
        f"{port}.ld",
        "-L",
        firmware,
        f"-Wl,--gc-sections,--defsym=core_stack={stack}",
    ]
    includes = ("-I.", f"-I{firmware}")
    inputs = [*sorted(sources), Path(f"{port}.c")]
    compile_for(board, [*_STRICT, *includes, *inputs, *link, "-lgcc", "-o", image], export)
    return export / image


def footprint(export: Path, board: Board) -> Footprint:
    """Compile the library, and read its sizes and its deepest call chain from the compiler."""
    objects = export / f"{board.cpu}-objects"
    objects.mkdir(exist_ok=True)
    sources = sorted(path.resolve() for path in export.glob("*.c"))
    compile_for(board, [*_STRICT, "-fcallgraph-info=su", "-c", *sources], objects)
    sizes = section_sizes(sorted(objects.glob("*.o")))
    graph = "".join(path.read_text() for path in objects.glob("*.ci"))
    return Footprint(sizes["text"], sizes["rodata"], sizes["data"] + sizes["bss"], _deepest(graph))


def section_sizes(files: Sequence[Path]) -> dict[str, int]:
    sizes = dict.fromkeys(("text", "rodata", "data", "bss"), 0)
    listing = run_tool([COMPILER.replace("gcc", "size"), "-A", *files], Path.cwd())
    for kind, size in re.findall(r"^\.(text|rodata|data|bss)\S*\s+(\d+)", listing, re.MULTILINE):
        sizes[kind] += int(size)
    return sizes


def _deepest(graph: str) -> int:
    frames = dict(re.findall(r'node: \{ title: "([^"]+)" label: "[^"]*?(\d+) bytes', graph))
    calls = re.findall(r'edge: \{ sourcename: "([^"]+)" targetname: "([^"]+)"', graph)

    @cache
    def depth(function: str) -> int:
        below = (depth(callee) for caller, callee in calls if caller == function)
        return int(frames.get(function, 0)) + max(below, default=0)

    return max(map(depth, frames))
