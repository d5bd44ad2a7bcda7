"""Cross-compiling an export, and measuring what it takes."""

import re
import shutil
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from ..errors import FlightError, InputError
from .boards import Board

FLAGS = ("-O2", "-ffunction-sections", "-fdata-sections")
_STRICT = ("-Wall", "-Wextra", "-Werror", "-ffreestanding", "-nostdlib")
_CALLED = ("init", "resume", "fly", "step", "save", "restore")


@dataclass(frozen=True)
class Footprint:
    """In bytes."""

    code: int
    tables: int
    state: int
    stack: int


class DoesNotFit(InputError):
    """The image is too large for a board's memory."""


def run_tool(command: Sequence[str | Path], folder: Path) -> str:
    result = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    if result.returncode == 0:
        return result.stdout
    if "overflowed" in result.stderr or "no room for the stack" in result.stderr:
        raise DoesNotFit("the controller does not fit this board's memory; shorten the horizons")
    raise FlightError(f"{Path(command[0]).name} failed:\n{result.stderr}")


def compile_for(board: Board, arguments: Sequence[str | Path], folder: Path) -> None:
    run_tool([board.compiler.require(), *board.flags, *FLAGS, *arguments], folder)


def build_firmware(export: Path, board: Board) -> Path:
    """Build an export's firmware for a board, with room for uploads if it has any to spare."""
    objects, port = _compile_library(export, board), Path("firmware/boards", board.machine)
    image, sources = export / f"{board.machine}.elf", sorted(export.glob("firmware/*.c"))
    options = f"-Wl,--gc-sections,--build-id=none,--defsym=core_stack={_deepest(objects)}"
    inputs = [str(path.resolve()) for path in (*sorted(objects.glob("*.o")), *sources)]
    link = ["-T", f"{port}.ld", "-Lfirmware", options, "-lgcc", "-o", image.name]
    command = [*_STRICT, "-I.", "-Ifirmware", *inputs, f"{port}.c", *link]
    try:
        compile_for(board, command, export)
    except DoesNotFit:
        compile_for(board, [*command, "-DLINK_UPLOADS=0"], export)
    return image


def footprints(
    export: Path, board: Board, name: str, called: Sequence[str] = _CALLED
) -> tuple[Footprint, Footprint]:
    """What the linker keeps of the library for firmware that calls these functions:
    without `NAME_load`, and with it. The stack is the deepest chain in the call graph."""
    objects = _compile_library(export, board)
    stack = _deepest(objects)

    def kept(functions: Sequence[str]) -> Footprint:
        roots = [f"-Wl,--undefined={name}_{function}" for function in functions]
        link = ["-nostdlib", "-r", "-Wl,--gc-sections", *roots, "-o", "kept.elf"]
        compile_for(board, [*link, *sorted(objects.glob("*.o"))], objects)
        sizes = section_sizes([objects / "kept.elf"], board)
        state = sizes["data"] + sizes["bss"]
        return Footprint(sizes["text"], sizes["rodata"], state, stack)

    return kept(called), kept([*called, "load"])


def _compile_library(export: Path, board: Board) -> Path:
    objects = (export / f"{board.cpu}-objects").resolve()
    shutil.rmtree(objects, ignore_errors=True)
    objects.mkdir()
    sources = sorted(path.resolve() for path in export.glob("*.c"))
    compile_for(board, [*_STRICT, "-fcallgraph-info=su", "-c", *sources], objects)
    return objects


def section_sizes(files: Sequence[Path], board: Board) -> dict[str, int]:
    sizes = dict.fromkeys(("text", "rodata", "data", "bss"), 0)
    listing = run_tool([board.compiler.name.replace("gcc", "size"), "-A", *files], Path.cwd())
    for kind, size in re.findall(r"^\.(text|rodata|data|bss)\S*\s+(\d+)", listing, re.MULTILINE):
        sizes[kind] += int(size)
    return sizes


def _deepest(objects: Path) -> int:
    graph = "".join(path.read_text() for path in objects.glob("*.ci"))
    frames = dict(re.findall(r'node: \{ title: "([^"]+)" label: "[^"]*?(\d+) bytes', graph))
    calls = re.findall(r'edge: \{ sourcename: "([^"]+)" targetname: "([^"]+)"', graph)

    @cache
    def depth(function: str) -> int:
        below = (depth(callee) for caller, callee in calls if caller == function)
        return int(frames.get(function, 0)) + max(below, default=0)

    return max(map(depth, frames))
