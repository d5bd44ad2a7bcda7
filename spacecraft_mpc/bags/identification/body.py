"""Inertia and imbalance, from the balance of angular momentum in the inertial frame:

    R (I w + G Js W) = H0 + integral of R (m x g + torque).

It is linear in all that is unknown, and holds whatever the drives do.
"""

from dataclasses import dataclass

import numpy as np
from scipy.integrate import cumulative_trapezoid

from ...model.earth import STANDARD_GRAVITY
from ...model.spacecraft import Spacecraft
from ...model.vectors import Array
from ...scenario import Scenario
from .fitting import Finding, Fit, fit, noise_of
from .log import Log

_AXES = "xyz"
_ELEMENTS = ((0, 0), (1, 1), (2, 2), (0, 1), (0, 2), (1, 2))
_BLOCKS, _LEAST_BLOCK = 400, 4  # samples are averaged in blocks, since noise in a rate biases I
_STRETCHES = 6  # each has an H0 of its own, so that an unknown torque cannot build up
_LEAST_NOISE = 1e-5  # of a wheel's momentum, for flights with none
_INERTIA_SIGMA = 0.03  # of the moment; with more, it counts as not excited
_TORQUE_SIGMA, _LEAST_TORQUE = 0.25, 1e-3  # likewise, of itself and of a wheel's limit


@dataclass(frozen=True)
class _Terms:
    """Unknowns, and what a unit of each adds to the balance: (samples, 3, unknowns)."""

    effect: Array
    start: Array
    spread: Array


def inertia_shapes(craft: Spacecraft) -> dict[str, Array]:
    """The matrices that the fitted numbers multiply."""
    if craft.free_axis is not None:
        return {"about the free axis": craft.freedom}
    unit = np.eye(3)
    pairs = {_AXES[i] + _AXES[j]: np.outer(unit[i], unit[j]) for i, j in _ELEMENTS}
    return {name: np.maximum(shape, shape.T) for name, shape in pairs.items()}


def fit_body(log: Log, scenario: Scenario) -> list[Finding]:
    craft, turn = scenario.spacecraft, log.attitude.as_matrix() @ scenario.spacecraft.freedom
    limit, down = craft.max_torque.max(), log.attitude.inv().apply([0.0, 0.0, -STANDARD_GRAVITY])

    def impulse(torques: Array) -> Array:
        return np.asarray(-cumulative_trapezoid(turn @ torques, log.time, axis=0, initial=0.0))

    inertia = _inertia_terms(craft, turn, log.rate)
    weight = np.cross(np.eye(3), down[:, None]).swapaxes(1, 2)
    terms = [
        inertia,
        _Terms(impulse(weight), np.zeros(3), np.full(3, limit / STANDARD_GRAVITY)),
        _Terms(turn, np.zeros(3), np.full(3, craft.max_momentum.max())),  # from the gyro's bias
    ]
    stored = turn @ ((log.wheel_speeds * craft.wheel_inertia) @ craft.wheel_axes.T)[..., None]
    noise = np.hypot(
        np.linalg.norm(craft.freedom @ craft.inertia * noise_of(log.rate)),
        np.linalg.norm(craft.wheel_inertia * noise_of(log.wheel_speeds)),
    )
    noise = max(noise / np.sqrt(_block(len(turn))), _LEAST_NOISE * craft.max_momentum.max())
    found = _solve(terms, stored, noise)
    noise *= max(found.scatter, 1.0)

    # A steady torque is much like an imbalance, so other torques are fitted only if they show.
    others = np.broadcast_to(np.eye(3), turn.shape)
    if craft.free_axis is not None:  # a bearing's drag, and a wire's twist
        twist = cumulative_trapezoid(log.rate, log.time, axis=0, initial=0.0)
        others = np.dstack([others, log.rate, np.sign(log.rate), twist])
    count = others.shape[2]
    other = _Terms(impulse(others), np.zeros(count), np.full(count, limit))
    found, wider = _solve(terms, stored, noise), _solve([*terms, other], stored, noise)
    found = wider if wider.cost < 0.7 * found.cost else found

    count = len(inertia.start)
    sigmas = np.hypot(found.sigmas[:count], _bias(found, inertia, craft, turn, log.rate, noise))
    shown = sigmas < _INERTIA_SIGMA * inertia.spread
    findings = [
        Finding("spacecraft.inertia", part, inertia.start[i], found.values[i], sigmas[i], shown[i])
        for i, part in enumerate(inertia_shapes(craft))
    ]
    weighed = slice(count, count + 3)
    return findings + _imbalance(scenario, found.values[weighed], found.sigmas[weighed])


def _imbalance(scenario: Scenario, values: Array, sigmas: Array) -> list[Finding]:
    """One that is lost in the noise, as in orbit, is zero."""
    most, key = scenario.spacecraft.max_torque.max() / STANDARD_GRAVITY, "plant.imbalance"
    is_real = np.any(np.abs(values) > np.maximum(3.0 * sigmas, 0.1 * _LEAST_TORQUE * most))
    values = values if is_real else np.zeros(3)
    allowed = np.clip(_TORQUE_SIGMA * np.abs(values).max(), _LEAST_TORQUE * most, 0.05 * most)
    return [
        Finding(key, axis, scenario[key][i], values[i], sigmas[i], sigmas[i] < allowed)
        for i, axis in enumerate(_AXES)
    ]


def _inertia_terms(craft: Spacecraft, turn: Array, rate: Array) -> _Terms:
    shapes = np.array(list(inertia_shapes(craft).values()))
    moments = np.diag(craft.inertia)
    sizes = np.sqrt(np.outer(moments, moments)) if craft.free_axis is None else craft.inertia
    start, spread = (
        (shapes * matrix).sum(axis=(1, 2)) / (shapes**2).sum(axis=(1, 2))
        for matrix in (craft.inertia, sizes)
    )
    return _Terms(turn @ np.einsum("kij,nj->nik", shapes, rate), start, spread)


def _block(samples: int) -> int:
    return max(samples // _BLOCKS, _LEAST_BLOCK)


def _rows(effect: Array) -> Array:
    """Means over blocks, less their own mean in each stretch."""
    size = _block(len(effect))
    means = effect[: len(effect) // size * size].reshape(-1, size, *effect.shape[1:]).mean(axis=1)
    stretches = [part - part.mean(axis=0) for part in np.array_split(means, _STRETCHES)]
    return np.concatenate(stretches).reshape(-1, effect.shape[2])


def _solve(terms: list[_Terms], stored: Array, noise: float) -> Fit:
    matrix, known = _rows(np.dstack([term.effect for term in terms])), _rows(stored)[:, 0]
    used = np.abs(matrix).max(axis=1) > 1e-9 * np.abs(matrix).max()  # a bearing takes the rest
    matrix, known = (x[used if used.any() else ~used] / noise for x in (matrix, known))
    start = np.concatenate([term.start for term in terms])
    return fit(lambda x: matrix @ x + known, start, np.concatenate([t.spread for t in terms]))


def _bias(
    found: Fit, inertia: _Terms, craft: Spacecraft, turn: Array, rate: Array, noise: float
) -> Array:
    """How far the gyro's noise, which passes for motion, can pull each value towards zero."""
    jitter = np.random.default_rng(0).standard_normal(rate.shape) * noise_of(rate)
    count = len(inertia.start)
    rows = _rows(_inertia_terms(craft, turn, jitter).effect) / noise
    return np.abs(found.covariance[:count, :count] @ rows.T @ rows) @ inertia.spread
