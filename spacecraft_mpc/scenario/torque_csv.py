"""Reading a torque schedule from a CSV file."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..model.vectors import Array
from .parameter import parse_number
from .text import read_text

MAX_BYTES = 64 << 20
_MAX_TITLE_LINES = 20
_DELIMITERS = ",;\t|"
_TORQUE = re.compile(r"torque_\d+")


@dataclass(frozen=True)
class TorqueSchedule:
    """Each row's torque acts from its time to the next row's; there is none before the first."""

    times: Array  # (rows,), s
    torques: Array  # (rows, wheels), N m

    def at(self, time: float) -> Array:
        row = np.searchsorted(self.times, time, side="right") - 1
        return self.torques[row] if row >= 0 else np.zeros(self.torques.shape[1])


def read_torques(path: Path, wheel_count: int) -> TorqueSchedule:
    """Read the `t` and `torque_i` columns. Other columns, and a title above, are passed over."""
    lines = read_text(path, MAX_BYTES).split("\n")
    wanted = ["t", *(f"torque_{wheel + 1}" for wheel in range(wheel_count))]
    try:
        start, delimiter, header = _find_header(lines)
        _check_header(header, wanted)
        table = np.array(list(_read_rows(lines, start, delimiter, header, wanted)))
    except (ValueError, csv.Error) as error:
        raise InputError(f"{path}: {error}") from error
    if not len(table):
        raise InputError(f"{path}: has no rows below its header")
    return TorqueSchedule(table[:, 0], table[:, 1:])


def _find_header(lines: list[str]) -> tuple[int, str, list[str]]:
    for index, line in enumerate(lines[:_MAX_TITLE_LINES]):
        for delimiter in _DELIMITERS:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
            header = [cell.strip().lower() for cell in cells]
            if "t" in header and any(map(_TORQUE.fullmatch, header)):
                return index + 1, delimiter, header
    raise ValueError("has no header row with the columns t, torque_1, torque_2, ...")


def _check_header(header: list[str], wanted: list[str]) -> None:
    for name in wanted:
        if name not in header:
            raise ValueError(f"{name}: no such column")
        if header.count(name) > 1:
            raise ValueError(f"{name}: duplicate column")
    for name in header:
        if _TORQUE.fullmatch(name) and name not in wanted:
            raise ValueError(f"{name}: the scenario has only {len(wanted) - 1} wheels")


def _read_rows(
    lines: list[str], start: int, delimiter: str, header: list[str], wanted: list[str]
) -> Iterator[list[float]]:
    columns = [header.index(name) for name in wanted]
    named = max(index for index, name in enumerate(header) if name) + 1
    reader = csv.reader(lines[start:], delimiter=delimiter, skipinitialspace=True)
    previous_time = -np.inf
    for cells in reader:
        # A comment has a space after its #, unlike a spreadsheet's #N/A.
        if not "".join(cells).strip() or cells[0].startswith("# "):
            continue
        line = f"line {start + reader.line_num}"
        if len(cells) < named or "".join(cells[len(header) :]).strip():
            raise ValueError(f"{line}: has {len(cells)} cells, but the header has {len(header)}")
        row = []
        for name, column in zip(wanted, columns, strict=True):
            try:
                row.append(parse_number(cells[column].replace(",", ".")))
            except ValueError as error:
                raise ValueError(f"{line}: {name}: {error}") from error
        if row[0] < 0.0 or row[0] <= previous_time:
            raise ValueError(f"{line}: t: must start at 0 or later, and increase")
        previous_time = row[0]
        yield row
