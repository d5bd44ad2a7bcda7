"""Reading a torque schedule from a CSV file."""

import csv
import re
from array import array
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path

import numpy as np

from ...errors import InputError
from ...model.vectors import Array
from ..schema.parameter import parse_number
from .text import read_text

MAX_BYTES = 64 << 20
_MAX_TITLE_LINES = 20
_MAX_LINE = 1 << 20
_FILLED_LINE = re.compile(r"\S[^\n]*")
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
    lines = _Lines(read_text(path, MAX_BYTES))
    wanted = ["t", *(f"torque_{wheel + 1}" for wheel in range(wheel_count))]
    try:
        delimiter, header = _find_header(lines)
        _check_header(header, wanted)
        numbers = array("d", chain.from_iterable(_read_rows(lines, delimiter, header, wanted)))
    except (ValueError, csv.Error) as error:
        raise InputError(f"{path}: {error}") from error
    table = np.reshape(numbers, (-1, len(wanted)))
    if not len(table):
        raise InputError(f"{path}: has no rows below its header")
    return TorqueSchedule(table[:, 0], table[:, 1:])


class _Lines:
    """The lines that are not blank, one at a time, so that a text costs no more than its size."""

    def __init__(self, text: str) -> None:
        self._text, self._end, self.number = text, 0, 1

    def __iter__(self) -> Iterator[str]:
        while found := _FILLED_LINE.search(self._text, self._end):
            start = self._text.rfind("\n", self._end, found.start()) + 1
            self.number += self._text.count("\n", self._end, start)
            self._end = found.end()
            if self._end - start > _MAX_LINE:
                raise ValueError(f"line {self.number}: is over the limit of {_MAX_LINE} characters")
            yield self._text[start : self._end]


def _find_header(lines: _Lines) -> tuple[str, list[str]]:
    for line in islice(lines, _MAX_TITLE_LINES):
        for delimiter in _DELIMITERS:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
            header = [cell.strip().lower() for cell in cells]
            if "t" in header and any(map(_TORQUE.fullmatch, header)):
                return delimiter, header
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
    lines: _Lines, delimiter: str, header: list[str], wanted: list[str]
) -> Iterator[list[float]]:
    columns = [header.index(name) for name in wanted]
    named = max(index for index, name in enumerate(header) if name) + 1
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    previous_time = -np.inf
    for cells in reader:
        # A comment has a space after its #, unlike a spreadsheet's #N/A.
        if not "".join(cells).strip() or cells[0].startswith("# "):
            continue
        line = f"line {lines.number}"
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
