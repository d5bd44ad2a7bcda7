"""A value for every parameter, and what follows from them. Not yet checked against each other."""

import math
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from ..model import attitude
from ..model.cones import Cones
from ..model.spacecraft import Spacecraft
from ..model.vectors import Array
from .cones import read_cones
from .orbit import Orbit, has_orbit, read_orbit
from .pointing import Mode, read_modes
from .schema.table import CONE_KINDS, PARAMETERS, PER_WHEEL

_DEFAULTS = {key: parameter.default for key, parameter in PARAMETERS.items()}
_DEFAULT_HORIZON = {"flight": 5, "paper": 10}
_SPEED_LOOP_SHARE = 0.9


class Values:
    """`given` holds the keys that were set, each in its canonical form."""

    def __init__(self, given: dict[str, Any]) -> None:
        self._given = given
        self._values = self._resolve()

    def __getitem__(self, key: str) -> Any:
        return self._values[key]

    def is_given(self, key: str) -> bool:
        return key in self._given

    def array(self, key: str) -> Array:
        return np.array(self._values[key], dtype=float)

    def attitudes(self, section: str) -> Array:
        """The unit quaternions, (4, count), that a section gives in either form."""
        if self[f"{section}.quaternion"]:
            return attitude.normalise(self.array(f"{section}.quaternion").reshape(-1, 4).T)
        return attitude.from_user_angles(self[f"{section}.rpy"] or (0.0,) * 3)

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
    def takes_speeds(self) -> bool:
        return bool(self["wheels.command"] == "speed")

    @property
    def has_estimator(self) -> bool:
        enabled = self["estimator.enabled"]
        return bool(self.periods_between("attitude") > 1 if enabled is None else enabled)

    def periods_between(self, sensor: str) -> int:
        """The most control periods from one sample of `attitude` or `wheel_speed` to the next."""
        return math.ceil((self[f"sensors.{sensor}_period"] or self.period) / self.period - 1e-9)

    @property
    def droop(self) -> Array:
        """The share of each torque limit that is lost at the speed limit."""
        left = self["wheels.torque_at_max_speed"] or self["wheels.max_torque"]
        return np.maximum(1.0 - left / self.array("wheels.max_torque"), 0.0)

    @property
    def zone(self) -> tuple[Array, Array] | None:
        """The inclusion zone's lower and upper roll, pitch and yaw."""
        if self["constraints.max_rpy"] is None:
            return None
        upper = self.array("constraints.max_rpy")
        return self.array("constraints.min_rpy") if self["constraints.min_rpy"] else -upper, upper

    @cached_property
    def cones(self) -> Cones:
        return read_cones(self._values)

    @property
    def has_cones(self) -> bool:
        return any(self[f"constraints.{kind}.body"] for kind in CONE_KINDS)

    @cached_property
    def has_moving_cones(self) -> bool:
        return any(source != "fixed" for source in self.cones.sources)

    @property
    def cone_rates(self) -> Array:
        """The fastest that each cone's direction turns. The Sun's degree a day is nothing."""
        rates = {"fixed": self["governor.cone_rate"], "sun": 0.0}
        return np.array([rates.get(s, self.orbit.fastest_turn) for s in self.cones.sources])

    @property
    def has_orbit(self) -> bool:
        return has_orbit(self._values)

    @cached_property
    def orbit(self) -> Orbit:
        return read_orbit(self._values)

    @cached_property
    def modes(self) -> list[Mode]:
        return read_modes(self._values)

    @property
    def torquers(self) -> tuple[Array, Array]:
        """The magnetorquers' unit axes, (3, count), and their limits."""
        if not self["magnetorquers.max_dipole"]:
            return np.zeros((3, 0)), np.zeros(0)
        axes = self.array("magnetorquers.axes").reshape(-1, 3).T
        limits = np.resize(self["magnetorquers.max_dipole"], axes.shape[1])
        return axes / np.linalg.norm(axes, axis=0), limits

    @property
    def torquer_names(self) -> list[str]:
        return [f"torquer_{i + 1}" for i in range(len(self.torquers[1]))]

    @property
    def plans_paths(self) -> bool:
        return bool(self["governor.path"] == "fastest" if self["governor.path"] else self.has_cones)

    @cached_property
    def spacecraft(self) -> Spacecraft:
        """The spacecraft as governor and controller know it."""
        craft = self._spacecraft(self["spacecraft.inertia"], self["wheels.axes"])
        if not self.takes_speeds:
            return craft
        # A speed loop that meets its torque limit falls behind, and the body overshoots. It needs
        # room for friction, and for the peak with which it answers each step of speed.
        viscous = self.array("wheels.viscous_friction") * craft.max_speed
        usable = _SPEED_LOOP_SHARE * craft.max_torque - self["wheels.coulomb_friction"] - viscous
        return replace(craft, max_torque=np.maximum(usable, craft.max_torque / 2))

    @cached_property
    def true_spacecraft(self) -> Spacecraft:
        """The spacecraft that the plant flies."""
        return self._spacecraft(
            self["plant.inertia"] or self["spacecraft.inertia"],
            self["plant.wheel_axes"] or self["wheels.axes"],
        )

    def _spacecraft(self, inertia: tuple[float, ...], axes: tuple[float, ...]) -> Spacecraft:
        wheels = (self[f"wheels.{name}"] for name in ("inertia", "max_torque", "max_speed"))
        return _assemble(inertia, axes, self["spacecraft.free_axis"], *wheels)

    def _resolve(self) -> dict[str, Any]:
        values = {**_DEFAULTS, **self._given}
        for key in PER_WHEEL:
            if values[key] and len(values[key]) == 1 and key != "wheels.names":
                values[key] *= len(values["wheels.axes"]) // 3
        if values["controller.horizon"] is None:
            values["controller.horizon"] = _DEFAULT_HORIZON[values["controller.formulation"]]
        return values


@lru_cache(maxsize=4)  # the runs of a campaign then share what was worked out for the declared one
def _assemble(
    inertia: tuple[float, ...],
    axes: tuple[float, ...],
    free_axis: tuple[float, ...] | None,
    *wheels: tuple[float, ...],
) -> Spacecraft:
    matrix = np.diag(inertia) if len(inertia) == 3 else np.array(inertia).reshape(3, 3)
    wheel_inertia, max_torque, max_speed = map(np.array, wheels)
    axis = np.array(free_axis) / np.linalg.norm(free_axis) if free_axis else None
    return Spacecraft(
        0.5 * (matrix + matrix.T), _units(axes), wheel_inertia, max_torque, max_speed, axis
    )


@lru_cache(maxsize=4)
def _units(axes: tuple[float, ...]) -> Array:
    columns = np.reshape(axes, (-1, 3)).T
    return np.asarray(columns / np.linalg.norm(columns, axis=0))
