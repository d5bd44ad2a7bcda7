"""One scenario parameter, and the conversion of what a user wrote into its value."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from typing import Any, Protocol

import numpy as np

MAX_LIST_LENGTH = 4096
MAX_MAGNITUDE = 1e9
_SEQUENCES = (list, tuple, np.ndarray)
_LONGEST_TEXT = 1000
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_NOT_FINITE = re.compile(r"[+-]?\.?(nan|inf|infinity)", re.IGNORECASE)
_BOOLEANS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


class Keyed(Protocol):
    """Whatever has a value for every parameter."""

    def __getitem__(self, key: str, /) -> Any: ...


class Kind(Enum):
    BOOLEAN = "boolean"
    INTEGER = "integer"
    NUMBER = "number"
    TEXT = "text"
    NUMBERS = "list of numbers"
    TEXTS = "list of text"


@dataclass(frozen=True)
class Parameter:
    """A row of the parameter table. A default of None means unset, or derived."""

    key: str
    kind: Kind
    default: Any
    description: str
    unit: str = ""
    minimum: float = -MAX_MAGNITUDE
    maximum: float = MAX_MAGNITUDE
    choices: tuple[str, ...] = ()
    lengths: tuple[int, ...] = ()  # allowed list lengths; with 1 among them, it is repeated
    row_length: int = 0  # the list is made of rows of this many numbers
    per_wheel: bool = False
    live: bool = False  # may change while the controller runs
    tidy: Callable[[Any], Any] | None = None  # brings text to its one form, or raises ValueError

    @property
    def alternative(self) -> tuple[str, float] | None:
        """The key that takes this parameter in degrees or RPM, and its factor to SI."""
        if self.unit == "rad/s" and "speed" in self.key:
            return f"{self.key}_rpm", math.pi / 30.0
        if self.unit in ("rad", "rad/s") and "bandwidth" not in self.key:
            return f"{self.key}_deg", math.pi / 180.0
        return None

    @property
    def allowed(self) -> str:
        """The range or the choices, in words; empty if anything of the kind will do."""
        if self.choices:
            return " or ".join(self.choices)
        if self.minimum == -MAX_MAGNITUDE:
            return ""
        if self.maximum == MAX_MAGNITUDE:
            return f"{self.minimum:g} or more"
        return f"{self.minimum:g} to {self.maximum:g}"

    def convert(self, value: Any, factor: float = 1.0) -> Any:
        """The value in its one canonical form. Raises ValueError with the cause."""
        if isinstance(value, (np.ndarray, np.generic)):
            value = value.tolist()
        if value is None:
            raise ValueError("has no value")
        if self.tidy:
            texts = [str(item)[:_LONGEST_TEXT] for item in _as_list(value)]
            return self.tidy(texts if self.kind is Kind.TEXTS else " ".join(texts))
        if self.kind is Kind.NUMBERS:
            return self._numbers(value, factor)
        if self.kind is Kind.TEXTS:
            return tuple(self._text(item) for item in _as_list(value))
        if isinstance(value, (list, tuple, dict)):
            raise ValueError(f"takes one {self.kind.value}, not a list or a section")
        if self.kind is Kind.TEXT:
            return self._text(value)
        if self.kind is Kind.BOOLEAN:
            if str(value).lower() not in _BOOLEANS:
                raise ValueError(f"must be true or false, not {_shown(value)}")
            return _BOOLEANS[str(value).lower()]
        number = self._number(value, factor)
        if self.kind is Kind.INTEGER and not number.is_integer():
            raise ValueError(f"must be a whole number, not {number:g}")
        return int(number) if self.kind is Kind.INTEGER else number

    def _text(self, value: Any) -> str:
        if not isinstance(value, str) or not value or not value.isprintable():
            raise ValueError(f"must be printable text, not {_shown(value)}")
        if self.choices and value not in self.choices:
            raise ValueError(f"must be one of {', '.join(self.choices)}, not {_shown(value)}")
        return value

    def _number(self, value: Any, factor: float) -> float:
        number = parse_number(value) * factor
        if not self.minimum <= number <= self.maximum:
            raise ValueError(
                f"must be from {self.minimum / factor:g} to {self.maximum / factor:g}, "
                f"not {number / factor:g}"
            )
        return number

    def _numbers(self, value: Any, factor: float) -> tuple[float, ...]:
        items = _as_list(value)
        if any(type(item) is not float and isinstance(item, _SEQUENCES) for item in items):
            items = self._flatten(items)
        if self.row_length and len(items) % self.row_length:
            raise ValueError(f"needs rows of {self.row_length} numbers, but has {len(items)}")
        if self.lengths and len(items) not in self.lengths:
            allowed = " or ".join(map(str, self.lengths))
            raise ValueError(f"needs {allowed} numbers, but has {len(items)}")
        numbers = tuple(self._number(item, factor) for item in items)
        return numbers * max(self.lengths) if self.lengths and len(numbers) == 1 else numbers

    def _flatten(self, rows: list[Any]) -> list[Any]:
        if not self.row_length:
            raise ValueError("takes a flat list, not rows")
        for index, row in enumerate(rows, start=1):
            if len(_as_list(row)) != self.row_length:
                raise ValueError(f"row {index} needs {self.row_length} numbers")
        return _as_list([item for row in rows for item in row])


def parse_number(value: Any) -> float:
    """A finite float, from a number or its decimal spelling. Raises ValueError otherwise."""
    if type(value) is float and math.isfinite(value):
        return value
    text = str(value).strip().replace("\N{MINUS SIGN}", "-")
    if _NUMBER.fullmatch(text) and math.isfinite(float(text)):
        return float(text)
    if _NUMBER.fullmatch(text) or _NOT_FINITE.fullmatch(text):
        raise ValueError(f"must be finite, not {_shown(value)}")
    raise ValueError(f"must be a number, not {_shown(value)}")


def _as_list(value: Any) -> list[Any]:
    items = list(value) if isinstance(value, _SEQUENCES) else [value]
    if not 1 <= len(items) <= MAX_LIST_LENGTH:
        raise ValueError(f"needs 1 to {MAX_LIST_LENGTH} values, but has {len(items)}")
    return items


def _shown(value: Any) -> str:
    text = repr(value)
    return text if len(text) <= 40 else text[:37] + "..."
