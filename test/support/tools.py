"""Paths, outside tools and subprocesses."""

import shutil
import subprocess
import sys
import tarfile
import time
from pathlib import Path

import numpy as np
import psutil
import pytest

from spacecraft_mpc.embedded.boards import BOARDS

ROOT = Path(__file__).parents[2]
DATA = ROOT / "test" / "data"
CORE = ROOT / "spacecraft_mpc" / "core" / "c"
CORE_INCLUDES = [f"-I{folder}" for folder in sorted(CORE.glob("**/"))]
CORE_SOURCES = sorted(CORE.glob("*/*.c"))
COMMAND = [sys.executable, "-m", "spacecraft_mpc"]
PATIENCE = 90.0  # s; far beyond need, so that a busy machine fails nothing


def needs(*tools):
    missing = [tool for tool in tools if not shutil.which(tool)]
    return pytest.mark.skipif(bool(missing), reason=f"needs {' and '.join(missing)}")


needs_boards = needs("arm-none-eabi-gcc", "qemu-system-arm")
EVERY_BOARD = [
    pytest.param(cpu, marks=needs(board.compiler.name, board.emulator.name))
    for cpu, board in BOARDS.items()
]


def command(*arguments, **options):
    words = [*COMMAND, *map(str, arguments)]
    return subprocess.run(words, capture_output=True, text=True, timeout=3 * PATIENCE, **options)


def call(*words, **options):
    """Runs a tool that must succeed, and returns its output."""
    result = subprocess.run(list(map(str, words)), capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def build_sanitised(program, *arguments):
    """Compiles C under ASan and UBSan, with every narrowing to 32 bits checked too."""
    flags = ["-g", "-Og", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
    checked = ["-include", ROOT / "test" / "support" / "checked.h"]
    call("gcc", "-Wall", "-Wextra", "-Werror", *flags, *checked, *arguments, "-o", program)
    return program


def wait_until(condition, pause=lambda: time.sleep(0.02)):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, "timed out"
        pause()
    return result


def is_running(process):
    """Of a psutil process. An orphan may be left unreaped."""
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def read_csv(path):
    return np.genfromtxt(path, delimiter=",", names=True)


def unpack(path, folder):
    with tarfile.open(path) as archive:
        for member in filter(tarfile.TarInfo.isfile, archive):
            (folder / member.name).parent.mkdir(parents=True, exist_ok=True)
            (folder / member.name).write_bytes(archive.extractfile(member).read())
    return folder
