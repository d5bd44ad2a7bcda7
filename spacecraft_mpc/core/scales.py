"""What the core's integers stand for."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..model.vectors import Array, norm
from .layout import HOST, ONE

ANGLE_RANGE = np.pi
FIELD_RANGE = 2e-4  # T; three times the Earth's strongest


@dataclass(frozen=True)
class Scales:
    """The full scale of each signal, in SI units. The paper's formulation has no rates."""

    torque: tuple[float, ...]
    wheel_speed: tuple[float, ...]
    rate: float = 0.0
    acceleration: float = 0.0
    move_lengths: tuple[int, ...] = ()  # periods, over each of which the acceleration is a mean
    dipole: tuple[float, ...] = ()
    field: float = FIELD_RANGE

    @classmethod
    def from_json(cls, stored: Any) -> "Scales":
        fields: Any = {name: tuple(v) if type(v) is list else v for name, v in stored.items()}
        return cls(**fields)

    @property
    def takes_angles(self) -> bool:
        """Whether attitudes are roll, pitch and yaw, and not quaternions."""
        return not self.move_lengths

    @cached_property
    def torque_column(self) -> Array:
        return np.array(self.torque)[:, None]

    @cached_property
    def struct(self) -> Array:
        """An `smpc_full_scales`."""
        struct = np.zeros((), HOST.dtype("smpc_full_scales"))
        struct["wheel_count"], struct["torquer_count"] = len(self.torque), len(self.dipole)
        for name in ("rate", "acceleration", "field"):
            struct[name] = getattr(self, name)
        for name in ("torque", "wheel_speed", "dipole"):
            struct[name][: len(getattr(self, name))] = getattr(self, name)
        return struct

    def described(self) -> dict[str, tuple[list[float], str]]:
        """The envelope that the design is made for: each signal's full scales and unit."""
        scales = {"torque": ([*self.torque], "N m"), "wheel_speed": ([*self.wheel_speed], "rad/s")}
        if self.takes_angles:
            return scales | {"angle": ([ANGLE_RANGE], "rad")}
        magnets = {"magnetic_field": ([self.field], "T"), "dipole": ([*self.dipole], "A m^2")}
        return (
            scales
            | (magnets if self.dipole else {})
            | {
                "rate": ([self.rate], "rad/s"),
                "acceleration": ([self.acceleration], "rad/s^2"),
            }
        )


def to_q30(fractions: ArrayLike) -> Array:
    """Beyond full scale, values stay just beyond it, for the core to clamp and flag."""
    return np.rint(np.clip(fractions, -1.5, 1.5) * ONE).astype(np.int32)


def to_unit(quaternions: Array) -> Array:
    """Normalise all but zeros, and those that the core made, which must return bit for bit."""
    lengths, counts = norm(quaternions), quaternions * ONE
    is_ours = (counts == np.rint(counts)).all(axis=0) & (np.abs(lengths - 1.0) < 1e-7)
    return quaternions / np.where(is_ours | (lengths == 0.0), 1.0, lengths)
