"""The air's mean density, from NRLMSISE-00 (Picone, Hedin, Drob and Aikin, 2002)."""

import numpy as np

from ..model.vectors import Array

_ALTITUDES = np.array([300e3, 420e3, 550e3])  # m
_DENSITIES = {  # kg/m^3, by the Sun's activity
    "quiet": (8.4e-12, 5.0e-13, 4.2e-14),
    "mean": (2.8e-11, 3.2e-12, 4.4e-13),
    "active": (6.1e-11, 1.0e-11, 1.9e-12),
}


def air_density(altitude: Array, activity: str) -> Array:
    """Exponential between the table's altitudes, and beyond them with the nearest scale height."""
    logs, layer = np.log(_DENSITIES[activity]), (altitude > _ALTITUDES[1]).astype(int)
    slopes = np.diff(logs) / np.diff(_ALTITUDES)
    return np.asarray(np.exp(logs[1] + slopes[layer] * (altitude - _ALTITUDES[1])))
