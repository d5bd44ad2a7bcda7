"""A validated scenario."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError
from .checks.doubts import find_doubts
from .checks.validation import find_problem
from .reading.document import flatten, format_document
from .reading.spellings import (
    NODE_OPTIONS,
    SECTIONS,
    advice_on,
    is_ros_own,
    respell,
    without_momentum,
)
from .schema.parameter import Kind, Parameter
from .schema.table import ALTERNATIVES, ATTITUDE_SECTIONS, FORMAT_VERSION, PARAMETERS
from .values import Values

_RIVALS = {
    f"{section}.{key}": f"{section}.{rival}"
    for section in ATTITUDE_SECTIONS
    for key, rival in (("rpy", "quaternion"), ("quaternion", "rpy"))
}
_RIVALS["wheels.max_momentum"] = "wheels.inertia"
_AUTOSTART = Parameter("autostart", Kind.BOOLEAN, True, "")


class _Converted(dict[str, Any]):
    """Values that a scenario has accepted already."""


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
        is_converted = isinstance(values, _Converted)
        given = (
            dict(values or {}) if is_converted else self._convert(values or {}, allow_none=False)
        )
        changes = self._convert(overrides or {}, allow_none=True)
        self.is_empty = not given
        self.autostart = bool({**given, **changes}.get("autostart") is not False)
        if given.keys() & {"wheels.inertia", "wheels.max_speed"}:
            given = self._without_momentum(given)
        for key in changes:
            given.pop(_RIVALS.get(key, ""), None)
        merged = {
            k: v for k, v in {**given, **changes}.items() if v is not None and k in PARAMETERS
        }
        super().__init__(self._without_momentum(merged))
        if problem := find_problem(self):
            raise self.error(*problem)

    def replace(self, overrides: Mapping[str, Any]) -> "Scenario":
        """A copy with some parameters changed. Derived defaults follow the change."""
        return Scenario(_Converted(self._given, autostart=self.autostart), self.source, overrides)

    def to_yaml(self, resolved: bool = False) -> str:
        """A parameter file of the keys that were set or, if `resolved`, of all with a value."""
        values = self._values if resolved else {"format_version": FORMAT_VERSION, **self._given}
        return format_document({k: values[k] for k in PARAMETERS if values.get(k) is not None})

    def error(self, key: str, cause: str) -> InputError:
        return InputError(f"{self.source}: {key}: {cause}")

    @property
    def warnings(self) -> list[str]:
        """What is valid, but unlikely to be what was meant."""
        empty = [f"{self.source}: sets nothing, so it is the paper's spacecraft"] * self.is_empty
        return empty + [f"{self.source}: {key}: {cause}" for key, cause in find_doubts(self)]

    def differences(self, other: "Scenario") -> dict[str, Any]:
        """The overrides that turn this scenario into the other."""
        mine, theirs = self._given, other._given
        return {key: theirs.get(key) for key in PARAMETERS if mine.get(key) != theirs.get(key)}

    @property
    def name(self) -> str:
        return Path(self.source).stem

    def _without_momentum(self, given: Mapping[str, Any]) -> dict[str, Any]:
        try:
            return without_momentum(given)
        except ValueError as error:
            raise self.error("wheels.max_momentum", str(error)) from error

    def _convert(self, values: Mapping[str, Any], allow_none: bool) -> dict[str, Any]:
        try:
            items = respell(dict(flatten(values)))
        except ValueError as error:
            raise InputError(f"{self.source}: {error}") from error
        converted: dict[str, Any] = {}
        # A newer format's keys are unknown here, so its version is the error to give.
        for key in sorted(items, key=lambda key: key != "format_version"):
            value = items[key]
            parameter, factor = ALTERNATIVES.get(key) or (PARAMETERS.get(key), 1.0)
            parameter = _AUTOSTART if key == "autostart" else parameter
            if parameter is None:
                is_bare = key in SECTIONS and value is None and not allow_none
                if is_bare or key in NODE_OPTIONS or is_ros_own(key):
                    continue
                raise self.error(key, advice_on(key))
            if value is None and not allow_none and _may_be_unset(key, items):
                continue
            try:
                value = None if value is None and allow_none else parameter.convert(value, factor)
            except ValueError as error:
                raise self.error(key, str(error)) from error
            if not _agree(converted.setdefault(parameter.key, value), value):
                raise self.error(key, f"{parameter.key} is given twice, in different units")
            if key == "format_version" and (value or 0) > FORMAT_VERSION:
                raise self.error(key, f"is newer than the {FORMAT_VERSION} this release reads")
        return converted


def _may_be_unset(key: str, items: Mapping[str, Any]) -> bool:
    """`ros2 param dump` writes null for these. Any other is more likely a value forgotten."""
    if key in ALTERNATIVES:
        return ALTERNATIVES[key][0].key in items
    return key in PARAMETERS and PARAMETERS[key].default is None


def _agree(first: Any, second: Any) -> bool:
    if first is second:
        return True
    if first is None or second is None or len({np.size(first), np.size(second)} - {1}) > 1:
        return False
    return bool(np.allclose(first, second, rtol=1e-9, atol=0.0))
