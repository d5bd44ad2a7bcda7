"""Cones that an instrument must keep out of, or within."""

from dataclasses import dataclass

import numpy as np

from .attitude import rotate
from .vectors import Array, cross, dot, norm


@dataclass(frozen=True, eq=False)
class Cones:
    """Keep-out cones come first. Vectors are unit columns, one a cone."""

    body: Array  # (3, cones), each instrument's axis
    direction: Array  # (3, cones), inertial; for a source that moves, only a stand-in
    angle: Array  # rad, half of the opening
    keeps_in: Array
    sources: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.angle)

    @property
    def names(self) -> list[str]:
        outs = int(np.count_nonzero(~self.keeps_in))
        return [
            f"keep_in {i - outs + 1}" if i >= outs else f"keep_out {i + 1}"
            for i in range(len(self))
        ]

    @property
    def barred_body(self) -> Array:
        """To keep within an angle, the opposite axis keeps out of the rest of the sphere."""
        return np.where(self.keeps_in, -self.body, self.body)

    @property
    def barred_angle(self) -> Array:
        return np.where(self.keeps_in, np.pi - self.angle, self.angle)

    def margins(self, attitude: Array, direction: Array) -> Array:
        """The angle left to each cone's edge, (cones, ...), for attitudes (4, ...).

        `direction` is (3, cones, ...), and may lack the attitudes' last axes.
        """

        def spread(values: Array, axes: int) -> Array:
            return values.reshape(values.shape + (1,) * (axes - values.ndim))

        axes = rotate(attitude[:, None], spread(self.barred_body, attitude.ndim + 1))
        direction = spread(direction, axes.ndim)
        apart = np.arctan2(norm(cross(axes, direction)), dot(axes, direction))
        return np.asarray(apart - spread(self.barred_angle, apart.ndim))
