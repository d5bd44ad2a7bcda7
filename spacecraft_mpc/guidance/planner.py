"""The fastest slew within the limits and the cones, by SciPy's SLSQP. docs/cones.md has more."""

import warnings
from contextlib import suppress
from functools import lru_cache
from itertools import islice

import numpy as np

from ..errors import FlightError
from ..model import attitude
from ..model.signals import NANOSECONDS
from ..model.vectors import Array
from .guesses import Guess, guesses
from .live import Path
from .slew import Motion, Request, Slew

_MOST_GUESSES, _ENOUGH_PATHS = 6, 3
_RIVAL = 1.25  # a guess that looks this much slower than a solved one is not tried
_ITERATIONS = 40
_PATIENCE, _LEAST_GAIN = 3, 2e-3  # iterations, and the share of the time that they must save
_STIFFNESS = 10.0  # of the cost, against SLSQP's first Hessian, which is the identity
_DIFFERENCE = 1e-7
_TOLERANCE = 1e-3  # of each inequality; the margins are many times that
_LARGEST_MISS = 1e-4  # rad


class NoPath(FlightError):
    """The message says what is in the way."""


class Late(NoPath):
    """Asking again may help."""


class _Converged(Exception):
    """SLSQP would go on polishing what no longer changes the time."""


def plan_slew(request: Request) -> Path:
    """Its times count from zero. Raises NoPath."""
    slew = Slew(request)
    _check_ends(slew)
    found: list[Motion] = []
    bar = np.inf
    for guess in islice(guesses(slew), _MOST_GUESSES):
        if guess.cost > bar or len(found) == _ENOUGH_PATHS:
            break
        if motion := _optimise(slew, guess):
            found.append(motion)
            bar = min(bar, _RIVAL * guess.cost)
    if not found:
        raise NoPath(_obstacles(slew))
    best = min(found, key=lambda motion: float(motion.steps.sum()))
    times = np.append(0.0, np.cumsum(best.steps))
    attitudes = attitude.normalise(best.attitude[..., 0])
    # What is left of the turn is spread over the whole slew.
    attitudes = attitude.multiply(
        attitude.from_rotation_vector(
            -attitude.rotate(attitudes[:, -1:], slew.miss(best)) * times / times[-1]
        ),
        attitudes,
    )
    return Path(np.rint(times * NANOSECONDS).astype(np.int64), attitudes, best.rate[..., 0])


def _check_ends(slew: Slew) -> None:
    limits = slew.request.limits
    for end, margins in zip(("start", "target"), slew.end_margins.T, strict=True):
        if names := [name for name, m in zip(limits.cones.names, margins, strict=True) if m < 0]:
            raise NoPath(f"no path exists: the {end} breaks {' and '.join(names)}")
    if limits.zone:
        angles, (lower, upper) = attitude.to_rpy(slew.request.goal.attitude[:, 0]), limits.zone
        if np.any((angles < lower - 1e-9) | (angles > upper + 1e-9)):
            raise NoPath("no path exists: the target is outside the zone, or within its margin")


def _optimise(slew: Slew, guess: Guess) -> Motion | None:
    """The fastest iterate that meets every constraint."""
    from scipy.optimize import minimize

    rate_unit = max(np.abs(guess.rates).max(), np.abs(slew.request.start.rate).max())
    time_unit = guess.durations.sum()
    idle_unit = min(time_unit / slew.idle_unit, 1.0)
    count, groups, best = guess.rates.size, len(guess.durations), None

    def motion_of(points: Array) -> Motion:
        rates = points[:count].reshape(*guess.rates.shape, -1)
        idle = points[count:-groups].reshape(*guess.idle.shape, points.shape[1])
        return slew.motion(rates * rate_unit, idle * idle_unit, points[-groups:] * time_unit)

    @lru_cache(maxsize=1)
    def values(point: bytes) -> tuple[Array, Array]:
        nonlocal best
        motion = motion_of(np.frombuffer(point)[:, None])
        miss, room = slew.miss(motion)[:, 0], slew.room(motion)[:, 0]
        is_flyable = np.abs(miss).max() < _LARGEST_MISS and room.min() > -_TOLERANCE
        if is_flyable and (not best or motion.steps.sum() < best.steps.sum()):
            best = motion
        return miss, room

    @lru_cache(maxsize=1)
    def slopes(point: bytes) -> tuple[Array, ...]:
        here = np.frombuffer(point)
        motion = motion_of(here[:, None] + _DIFFERENCE * np.eye(len(here)))
        pairs = zip((slew.miss(motion), slew.room(motion)), values(point), strict=True)
        return tuple((moved - value[:, None]) / _DIFFERENCE for moved, value in pairs)

    def watch(point: Array) -> None:
        times.append(float(point[-groups:].sum()))
        is_level = len(times) > _PATIENCE and np.ptp(times[-_PATIENCE:]) < _LEAST_GAIN
        if is_level and best and best.steps.sum() < (times[-1] + 2 * _LEAST_GAIN) * time_unit:
            raise _Converged

    times: list[float] = []
    parts = (guess.rates / rate_unit, guess.idle / idle_unit, guess.durations / time_unit)
    start = np.concatenate([part.ravel() for part in parts])
    weights = _STIFFNESS * (np.arange(len(start)) >= len(start) - groups)
    with warnings.catch_warnings(), suppress(_Converged):
        warnings.filterwarnings("ignore", "Values in x were outside bounds")
        minimize(
            lambda x: weights @ x,
            start,
            jac=lambda _: weights,
            method="SLSQP",
            bounds=[(None, None)] * (len(start) - groups) + [(2e-3, 10.0)] * groups,
            callback=watch,
            constraints=[
                {
                    "type": kind,
                    "fun": lambda x, part=part: values(x.tobytes())[part],
                    "jac": lambda x, part=part: slopes(x.tobytes())[part],
                }
                for part, kind in enumerate(("eq", "ineq"))
            ],
            options={"maxiter": _ITERATIONS, "ftol": 1e-4},
        )
    return best


def _obstacles(slew: Slew) -> str:
    """The cones that the likeliest paths run into."""
    cones, least = slew.request.limits.cones, []
    for guess in islice(guesses(slew), _MOST_GUESSES):
        motion = slew.motion(*(x[..., None] for x in (guess.rates, guess.idle, guess.durations)))
        directions = slew.request.directions_after(motion.times)
        least.append(cones.margins(motion.attitude, directions).min(axis=(1, 2)))
    is_hit = np.min(least, axis=0) < slew.kept
    if slew.is_overfull:
        return "no path was found: the start tumbles, with more momentum than the wheels can hold"
    if names := [name for name, hit in zip(cones.names, is_hit, strict=True) if hit]:
        return f"no path was found past {' and '.join(names)}"
    return "no path was found within the wheels' torque and momentum, from this start"
