"""A validated scenario."""

import difflib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..errors import InputError
from .document import flatten, format_document
from .doubts import find_doubts
from .table import ALTERNATIVES, ATTITUDE_SECTIONS, FORMAT_VERSION, PARAMETERS
from .validation import find_problem
from .values import Values

_RIVALS = {
    f"{section}.{key}": f"{section}.{rival}"
    for section in ATTITUDE_SECTIONS
    for key, rival in (("rpy", "quaternion"), ("quaternion", "rpy"))
}
_SECTIONS = {key.rsplit(".", depth)[0] for key in PARAMETERS for depth in (1, 2) if "." in key}
_IGNORED = {"use_sim_time"}  # belongs to every ROS node, not to the scenario


class Scenario(Values):
    """An immutable, valid set of parameters: `scenario["wheels.max_torque"]`.

    `values` and `overrides` are nested mappings or have dotted keys. An override of None
    restores the default. `source` names where they came from, in error messages.
    """

    def __init__(
        self,
        values: Mapping[str, Any] | None = None,
        source: str = "scenario",
        overrides: Mapping[str, Any] | None = None,
    ) -> None:
        self.source = source
        given = self._convert(values or {}, allow_none=False)
        changes = self._convert(overrides or {}, allow_none=True)
        for key in changes:
            given.pop(_RIVALS.get(key, ""), None)
        super().__init__({k: v for k, v in {**given, **changes}.items() if v is not None})
        if problem := find_problem(self):
            raise self.error(*problem)

    def replace(self, overrides: Mapping[str, Any]) -> "Scenario":
        """A copy with some parameters changed. Derived defaults follow the change."""
        return Scenario(self._given, self.source, overrides)

    def to_yaml(self, resolved: bool = False) -> str:
        """A parameter file of the keys that were set or, if `resolved`, of all with a value."""
        values = self._values if resolved else {"format_version": FORMAT_VERSION, **self._given}
        return format_document({k: values[k] for k in PARAMETERS if values.get(k) is not None})

    def error(self, key: str, cause: str) -> InputError:
        return InputError(f"{self.source}: {key}: {cause}")

    @property
    def warnings(self) -> list[str]:
        """What is valid, but unlikely to be what was meant."""
        return [f"{self.source}: {key}: {cause}" for key, cause in find_doubts(self)]

    def differences(self, other: "Scenario") -> dict[str, Any]:
        """The overrides that turn this scenario into the other."""
        mine, theirs = self._given, other._given
        return {key: theirs.get(key) for key in PARAMETERS if mine.get(key) != theirs.get(key)}

    @property
    def name(self) -> str:
        return Path(self.source).stem

    def _convert(self, values: Mapping[str, Any], allow_none: bool) -> dict[str, Any]:
        try:
            items = dict(flatten(values))
        except ValueError as error:
            raise InputError(f"{self.source}: {error}") from error
        converted: dict[str, Any] = {}
        # A newer format's keys are unknown here, so its version is the error to give.
        for key in sorted(items, key=lambda key: key != "format_version"):
            value = items[key]
            if key in _IGNORED or (key in _SECTIONS and value is None and not allow_none):
                continue
            parameter, factor = ALTERNATIVES.get(key) or (PARAMETERS.get(key), 1.0)
            if parameter is None:
                raise self.error(key, _unknown(key))
            if parameter.key in converted:
                raise self.error(key, f"{parameter.key} is given twice, in different units")
            try:
                unset = value is None and allow_none
                converted[parameter.key] = None if unset else parameter.convert(value, factor)
            except ValueError as error:
                raise self.error(key, str(error)) from error
            if key == "format_version" and (converted[key] or 0) > FORMAT_VERSION:
                raise self.error(key, f"is newer than the {FORMAT_VERSION} this release reads")
        return converted


def _unknown(key: str) -> str:
    if key in _SECTIONS:
        return "is a section, and takes keys, not a value"
    known = [*PARAMETERS, *ALTERNATIVES]
    misplaced = [name for name in known if name.rpartition(".")[2] == key.rpartition(".")[2]]
    guesses = difflib.get_close_matches(key[:100], known, n=1, cutoff=0.8)
    guesses = guesses or difflib.get_close_matches(key[:100], misplaced or known, 1, 0.5)
    return f"unknown key; did you mean {guesses[0]}?" if guesses else "unknown key"
