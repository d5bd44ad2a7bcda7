"""Targets that arrive in flight: attitudes to hold, and paths to follow. Times are nanoseconds."""

from collections import deque
from dataclasses import dataclass

import numpy as np

from ..model import attitude
from ..model.signals import NANOSECONDS, Target
from ..model.vectors import Array, cross, norm

_LAST_ACCELERATION = 2.0  # s for which a path goes on accelerating past its end
_MAX_WAITING = 1024
_ALWAYS = -(2**62)


@dataclass(frozen=True)
class Path:
    """Attitudes at increasing times. A rate or an acceleration that is not given is None.

    With rates, a cubic joins the points, and else a steady turn. Past the end it goes on as it was
    moving, so that a stream of single points is followed without lag.
    """

    times: Array  # (points,)
    attitude: Array  # (4, points)
    rate: Array | None = None  # (3, points), each in its point's frame
    acceleration: Array | None = None  # each holds until the next point

    def at(self, time: int) -> Target:
        index = max(int(np.searchsorted(self.times, time, side="right")) - 1, 0)
        here, elapsed = slice(index, index + 1), int(time - self.times[index]) / NANOSECONDS
        still = np.zeros((3, 1))
        given = None if self.acceleration is None else self.acceleration[:, here]
        if index + 1 < len(self.times):
            turn, turning, acceleration = self._between(index, elapsed)
            acceleration = _to_body_rate(turn) @ acceleration if given is None else given
        else:
            first = still if self.rate is None else self.rate[:, here]
            acceleration, lasted = (
                still if given is None else given,
                min(elapsed, _LAST_ACCELERATION),
            )
            turning = first + lasted * acceleration
            turn = elapsed * turning - 0.5 * lasted**2 * acceleration
            acceleration = acceleration * (elapsed < _LAST_ACCELERATION)
        end = attitude.turned(self.attitude[:, here], turn)
        return Target(end, _to_body_rate(turn) @ turning, acceleration)

    def _between(self, index: int, elapsed: float) -> tuple[Array, Array, Array]:
        """The rotation vector from a point, with its first two derivatives."""
        start, end = (slice(i, i + 1) for i in (index, index + 1))
        span = int(self.times[index + 1] - self.times[index]) / NANOSECONDS
        whole = attitude.rotation_between(self.attitude[:, start], self.attitude[:, end])
        first = last = mean = whole / span
        if self.rate is not None:
            first = self.rate[:, start]
            last = np.linalg.solve(_to_body_rate(whole), self.rate[:, end])
        square, cube = (
            (3.0 * mean - 2.0 * first - last) / span,
            (first + last - 2.0 * mean) / span**2,
        )
        return (
            elapsed * (first + elapsed * (square + elapsed * cube)),
            first + elapsed * (2.0 * square + 3.0 * elapsed * cube),
            2.0 * square + 6.0 * elapsed * cube,
        )


class LiveTargets:
    """A path takes over from its first point on, and replaces all that was to come after."""

    def __init__(self) -> None:
        self._paths: deque[Path] = deque(maxlen=_MAX_WAITING)

    def hold(self, quaternion: Array) -> None:
        self.follow(Path(np.array([_ALWAYS]), quaternion))

    def follow(self, path: Path) -> None:
        while self._paths and self._paths[-1].times[0] >= path.times[0]:
            self._paths.pop()
        self._paths.append(path)

    def at(self, time: int) -> Target | None:
        """None until there is one. Paths that have been taken over are forgotten."""
        paths = self._paths
        while len(paths) > 1 and paths[1].times[0] <= time:
            paths.popleft()
        return paths[0].at(time) if paths and paths[0].times[0] <= time else None


def _to_body_rate(turn: Array) -> Array:
    """The matrix from the derivative of a rotation vector, (3, 1), to the body rate."""
    angle = max(float(norm(turn)[0]), 1e-4)
    across = cross(turn, np.eye(3))
    bend, twist = 2.0 * (np.sin(0.5 * angle) / angle) ** 2, (angle - np.sin(angle)) / angle**3
    return np.eye(3) - bend * across + twist * across @ across
