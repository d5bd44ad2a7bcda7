"""Finding and reading scenario files."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ...errors import InputError
from ..scenario import Scenario
from .document import MAX_BYTES, parse_document, parse_value
from .text import read_text

_PACKAGE = Path(__file__).resolve().parents[2]


def shipped_scenarios() -> dict[str, Path]:
    """The files of config/ by name: inside the package once installed, else in the checkout."""
    installed = _PACKAGE / "config"
    folder = installed if installed.is_dir() else _PACKAGE.parent / "config"
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


def load_scenario(
    source: str | os.PathLike[str], overrides: Mapping[str, Any] | None = None
) -> Scenario:
    """Read a scenario from a path, or by the name of a shipped one.

    `overrides` maps dotted keys, such as "wheels.max_torque", to values that replace the
    file's. Raises InputError, naming the file, the key and the cause.
    """
    path = _locate(os.fspath(source))
    return parse_scenario(read_text(path, MAX_BYTES), str(path), overrides)


def parse_scenario(text: str, source: str, overrides: Mapping[str, Any] | None = None) -> Scenario:
    try:
        values = parse_document(text)
    except ValueError as error:
        raise InputError(f"{source}: {error}") from error
    return Scenario(values, source, overrides)


def parse_overrides(assignments: Iterable[str]) -> dict[str, Any]:
    """Turn each `key=value` into an override; the value is YAML, and a later one wins."""
    overrides = {}
    for assignment in assignments:
        key, equals, value = assignment.partition("=")
        if not equals:
            raise InputError(f"--set {assignment}: expected key=value")
        if not value.strip():
            raise InputError(f"--set {key}: has no value; write null for the default")
        try:
            overrides[key.strip()] = parse_value(value)
        except ValueError as error:
            raise InputError(f"--set {key}: {error}") from error
    return overrides


def _locate(source: str) -> Path:
    shipped = shipped_scenarios()
    name = source.removesuffix(".yaml")
    if not os.path.isfile(source) and name in shipped:
        return shipped[name]
    if os.path.exists(source):
        return Path(source)
    raise InputError(f"{source}: no such file, nor one of the scenarios {', '.join(shipped)}")
