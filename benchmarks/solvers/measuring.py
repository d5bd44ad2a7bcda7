"""Building a solver under test, and running it on the emulator or the host."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from spacecraft_mpc.embedded.boards import Board
from spacecraft_mpc.embedded.toolchain import run_tool, section_sizes

from .. import cortex_m
from ..cortex_m import M3
from .workloads import Workload

ACCURACY = 1e-3  # of the torque limit, at every step
_HERE = Path(__file__).parent
_EMPTY = """#include "driver.h"
const int bench_steps = 0, bench_wheels = 0;
void bench_start(void) {}
void bench_step(int step) { (void)step; }
uint32_t bench_torque(int wheel) { return wheel; }
"""


@dataclass(frozen=True)
class Program:
    """A solver on one workload: C that implements driver.h, and what it is built with."""

    adapter: str
    arguments: list[str | Path] = field(default_factory=list)
    is_float: bool = True


@dataclass(frozen=True)
class Result:
    median: int  # instructions
    worst: int
    error: float  # in torque limits
    flash: int  # bytes
    ram: int


def on_target(program: Program, workload: Workload, folder: Path, chip: Board = M3) -> Result:
    empty = section_sizes([link_program(Program(_EMPTY), folder, chip)], chip)
    image = link_program(program, folder, chip)
    size = {name: value - empty[name] for name, value in section_sizes([image], chip).items()}
    *lines, stack = cortex_m.run(image, chip)

    words = np.array([[int(word, 16) for word in line.split()] for line in lines], dtype=np.uint32)
    bits = np.ascontiguousarray(words[:, 1:])
    torques = (
        bits.view(np.float32) if program.is_float else bits.view(np.int32) / 2**30 - workload.probes
    )
    instructions = words[:, 0] * cortex_m.INSTRUCTIONS_PER_TICK
    return Result(
        median=round(np.median(instructions)),
        worst=round(instructions.max()),
        error=float(np.nan_to_num(np.abs(torques - workload.exact), nan=np.inf).max()),
        flash=size["text"] + size["rodata"] + size["data"],
        ram=size["data"] + size["bss"] + int(stack, 16),
    )


def on_host(program: Program, folder: Path) -> float:
    """Nanoseconds for a mean step."""
    (folder / "adapter.c").write_text(program.adapter)
    sources = ["adapter.c", _HERE / "driver_host.c", *program.arguments]
    run_tool(["gcc", "-O2", f"-I{_HERE}", *sources, "-lm", "-o", "host"], folder)
    return float(run_tool([folder / "host"], folder))


def link_program(program: Program, folder: Path, chip: Board = M3) -> Path:
    (folder / "adapter.c").write_text(program.adapter)
    sources = [f"-I{_HERE}", "adapter.c", _HERE / "driver_target.c", *program.arguments]
    return cortex_m.link(sources, folder, chip)
