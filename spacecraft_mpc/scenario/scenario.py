"""A validated scenario."""

import difflib
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError
from ..model import attitude
from ..model.spacecraft import Spacecraft
from ..model.vectors import Array
from .document import flatten, format_document
from .table import ALTERNATIVES, ATTITUDE_SECTIONS, FORMAT_VERSION, PARAMETERS
from .validation import find_problem

_DEFAULTS = {key: parameter.default for key, parameter in PARAMETERS.items()}
_DEFAULT_HORIZON = {"flight": 5, "paper": 10}
_PER_WHEEL = [key for key, parameter in PARAMETERS.items() if parameter.per_wheel]
_RIVALS = {
    f"{section}.{key}": f"{section}.{rival}"
    for section in ATTITUDE_SECTIONS
    for key, rival in (("rpy", "quaternion"), ("quaternion", "rpy"))
}
_SECTIONS = {key.rsplit(".", depth)[0] for key in PARAMETERS for depth in (1, 2) if "." in key}
_IGNORED = {"use_sim_time"}  # belongs to every ROS node, not to the scenario


class Scenario:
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
        self._given = self._convert(values or {}, allow_none=False)
        changes = self._convert(overrides or {}, allow_none=True)
        for key in changes:
            self._given.pop(_RIVALS.get(key, ""), None)
        self._given = {k: v for k, v in {**self._given, **changes}.items() if v is not None}
        self._values = self._resolve()
        if problem := find_problem(self):
            raise self.error(*problem)

    def __getitem__(self, key: str) -> Any:
        return self._values[key]

    def replace(self, overrides: Mapping[str, Any]) -> "Scenario":
        """A copy with some parameters changed. Derived defaults follow the change."""
        return Scenario(self._given, self.source, overrides)

    def to_yaml(self, resolved: bool = False) -> str:
        """A parameter file of the keys that were set or, if `resolved`, of all with a value."""
        values = self._values if resolved else {"format_version": FORMAT_VERSION, **self._given}
        return format_document({k: values[k] for k in PARAMETERS if values.get(k) is not None})

    def error(self, key: str, cause: str) -> InputError:
        return InputError(f"{self.source}: {key}: {cause}")

    def differences(self, other: "Scenario") -> dict[str, Any]:
        """The overrides that turn this scenario into the other."""
        mine, theirs = self._given, other._given
        return {key: theirs.get(key) for key in PARAMETERS if mine.get(key) != theirs.get(key)}

    def is_given(self, key: str) -> bool:
        return key in self._given

    def array(self, key: str) -> Array:
        return np.array(self._values[key], dtype=float)

    def attitudes(self, section: str) -> Array:
        """The unit quaternions, (4, count), that a section gives in either form."""
        if self[f"{section}.quaternion"]:
            return attitude.normalise(self.array(f"{section}.quaternion").reshape(-1, 4).T)
        return attitude.from_rpy(np.reshape(self[f"{section}.rpy"] or (0.0,) * 3, (-1, 3)).T)

    @property
    def name(self) -> str:
        return Path(self.source).stem

    @property
    def period(self) -> float:
        return float(self["controller.period"])

    @property
    def steps(self) -> int:
        """Control periods in the flight. A trajectory has one row more."""
        return int(self["simulation.duration"] / self.period + 1e-9)

    @property
    def wheel_count(self) -> int:
        return len(self["wheels.axes"]) // 3

    @property
    def wheel_names(self) -> list[str]:
        return list(self["wheels.names"] or (f"wheel_{i + 1}" for i in range(self.wheel_count)))

    @property
    def zone(self) -> tuple[Array, Array] | None:
        """The inclusion zone's lower and upper roll, pitch and yaw."""
        if self["constraints.max_rpy"] is None:
            return None
        upper = self.array("constraints.max_rpy")
        return self.array("constraints.min_rpy") if self["constraints.min_rpy"] else -upper, upper

    @cached_property
    def spacecraft(self) -> Spacecraft:
        """The spacecraft as governor and controller know it."""
        return self._spacecraft(self["spacecraft.inertia"], self["wheels.axes"])

    @cached_property
    def true_spacecraft(self) -> Spacecraft:
        """The spacecraft that the plant flies."""
        return self._spacecraft(
            self["plant.inertia"] or self["spacecraft.inertia"],
            self["plant.wheel_axes"] or self["wheels.axes"],
        )

    def _spacecraft(self, inertia: tuple[float, ...], axes: tuple[float, ...]) -> Spacecraft:
        matrix = np.diag(inertia) if len(inertia) == 3 else np.reshape(inertia, (3, 3))
        columns = np.reshape(axes, (-1, 3)).T
        return Spacecraft(
            inertia=0.5 * (matrix + matrix.T),
            wheel_axes=columns / np.linalg.norm(columns, axis=0),
            wheel_inertia=self.array("wheels.inertia"),
            max_torque=self.array("wheels.max_torque"),
            max_speed=self.array("wheels.max_speed"),
        )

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

    def _resolve(self) -> dict[str, Any]:
        values = {**_DEFAULTS, **self._given}
        for key in _PER_WHEEL:
            if values[key] and len(values[key]) == 1 and key != "wheels.names":
                values[key] *= len(values["wheels.axes"]) // 3
        if values["controller.horizon"] is None:
            values["controller.horizon"] = _DEFAULT_HORIZON[values["controller.formulation"]]
        return values


def _unknown(key: str) -> str:
    if key in _SECTIONS:
        return "is a section, and takes keys, not a value"
    known = [*PARAMETERS, *ALTERNATIVES]
    misplaced = [name for name in known if name.rpartition(".")[2] == key.rpartition(".")[2]]
    guesses = difflib.get_close_matches(key[:100], known, n=1, cutoff=0.8)
    guesses = guesses or difflib.get_close_matches(key[:100], misplaced or known, 1, 0.5)
    return f"unknown key; did you mean {guesses[0]}?" if guesses else "unknown key"
