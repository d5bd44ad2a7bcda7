"""A reference as its topic has it: points in time."""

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

    @classmethod
    def of(cls, reference: Reference, period: float) -> "Preview":
        """The first run's reference, one point a period."""
        acceleration = reference.acceleration[..., 0]
        changes = np.hstack([reference.rate[:, :1], period * acceleration[:, :-1]])
        rate, attitudes = np.cumsum(changes, axis=1), [reference.attitude[:, 0]]
        for turn in attitude.from_rotation_vector(0.5 * period * (rate[:, :-1] + rate[:, 1:])).T:
            attitudes.append(attitude.multiply(attitudes[-1], turn))
        return cls(_times(len(attitudes), period), np.array(attitudes).T, rate, acceleration)

    def sample(self, age: int, period: float, horizon: int) -> Reference:
        """The reference at `age` nanoseconds after the stamp."""
        wanted = age + _times(horizon + 1, period)
        if np.array_equal(wanted[: len(self.times)], self.times):
            return Reference(self.attitude[:, :1], self.rate[:, :1], self.acceleration[..., None])

        index = np.maximum(np.searchsorted(self.times, wanted, side="right") - 1, 0)
        elapsed = (wanted - self.times[index]) / NANOSECONDS
        rate = self.rate[:, index] + elapsed * self.acceleration[:, index]
        turn = 0.5 * elapsed * (self.rate[:, index] + rate)
        return Reference(
            attitude=attitude.turned(self.attitude[:, index[:1]], turn[:, :1]),
            rate=rate[:, :1],
            acceleration=np.diff(rate)[..., None] / period,
        )


def _times(count: int, period: float) -> Array:
    return np.array([stamp_of(step, period) for step in range(count)])
