"""Robust least squares, with uncertainties that allow for errors that last."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares
from scipy.stats import median_abs_deviation

from ...model.vectors import Array

_CLUSTERS = 24  # stretches of the flight whose errors are taken as independent
_OUTLIER = 3.0  # standard deviations, from which a residual counts for less


@dataclass(frozen=True)
class Finding:
    """One number of a scenario's key."""

    key: str
    part: str  # such as "xy" or "wheel 2"
    declared: float
    value: float
    sigma: float
    is_excited: bool

    @property
    def adopted(self) -> float:
        return float(f"{self.value:.5g}") if self.is_excited else self.declared


@dataclass(frozen=True)
class Fit:
    values: Array
    covariance: Array  # if the residuals were white, with the given noise
    sigmas: Array
    cost: float
    scatter: float  # of the residuals, over the given noise


def noise_of(samples: Array) -> Array:
    """The white part of each column, from its second differences."""
    bends = np.diff(samples, 2, axis=0)
    return np.asarray(median_abs_deviation(bends, axis=0, scale="normal") / np.sqrt(6.0))


def fit(
    residuals: Callable[[Array], Array],
    start: Array,
    spread: Array,
    lower: Array | float = -np.inf,
) -> Fit:
    """`residuals` are in order of time and in units of their noise.

    `spread` is a weak prior about `start`, which a value that the data do not show keeps.
    """

    def all_residuals(scaled: Array) -> Array:
        return np.append(residuals(start + spread * scaled), scaled)

    bounds, count = ((lower - start) / spread, np.inf), len(start)
    found = least_squares(all_residuals, np.zeros(count), bounds=bounds, x_scale="jac", ftol=1e-4)
    found = least_squares(
        all_residuals, found.x, bounds=bounds, x_scale="jac", loss="cauchy", f_scale=_OUTLIER
    )
    slopes, errors = found.jac[:-count], found.fun[:-count]
    covariance = np.linalg.pinv(slopes.T @ slopes + np.eye(count), hermitian=True)
    scatter = float(median_abs_deviation(errors, center=lambda *_, **__: 0.0, scale="normal"))
    pulls = slopes * (errors / np.sqrt(1.0 + (errors / _OUTLIER) ** 2))[:, None]
    shifts = np.array([part.sum(axis=0) for part in np.array_split(pulls, _CLUSTERS)]) @ covariance
    variance = np.maximum(np.diag(covariance) * max(scatter, 1.0) ** 2, (shifts**2).sum(axis=0))
    return Fit(
        values=start + spread * found.x,
        covariance=covariance * np.outer(spread, spread),
        sigmas=spread * np.sqrt(variance),
        cost=float(found.cost),
        scatter=scatter,
    )
