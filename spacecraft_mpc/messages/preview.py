"""A received reference, read off at the controller's own times."""

from dataclasses import dataclass

import numpy as np

from ..model import attitude
from ..model.signals import NANOSECONDS, Reference, stamp_of
from ..model.vectors import Array


@dataclass(frozen=True)
class Preview:
    """Each point's acceleration holds until the next point, and the last one's from then on."""

    times: Array  # (points,), ns after the message's stamp
    attitude: Array  # (4, points)
    rate: Array  # (3, points)
    acceleration: Array  # (3, points)

    def sample(self, age: int, period: float, horizon: int) -> Reference:
        """The reference from `age` nanoseconds after the stamp, one point a period."""
        wanted = age + np.array([stamp_of(step, period) for step in range(horizon + 1)])
        if np.array_equal(wanted[: len(self.times)], self.times):
            parts = (self.attitude, self.rate, self.acceleration)
            return Reference(*(part[..., None] for part in parts))

        index = np.maximum(np.searchsorted(self.times, wanted, side="right") - 1, 0)
        elapsed = (wanted - self.times[index]) / NANOSECONDS
        rate = self.rate[:, index] + elapsed * self.acceleration[:, index]
        turn = attitude.from_rotation_vector(0.5 * elapsed * (self.rate[:, index] + rate))
        return Reference(
            attitude=attitude.multiply(self.attitude[:, index], turn)[:, :-1, None],
            rate=rate[:, :-1, None],
            acceleration=np.diff(rate)[..., None] / period,
        )
