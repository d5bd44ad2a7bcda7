"""What an orbit does to the plant."""

import numpy as np

from ..core.layout import MAX_TORQUERS
from ..model.earth import EARTH_RADIUS, EARTH_RATE
from ..model.vectors import Array, as_items, norm
from ..scenario import Scenario
from ..space import sky_of
from ..space.air import air_density
from . import _plant, layout

_SOLAR_PRESSURE = 1361.0 / 299_792_458.0  # N/m^2, at one astronomical unit
_ASTRONOMICAL_UNIT = 149_597_870_700.0  # m


def surroundings(scenario: Scenario, times: Array) -> Array:
    """One `plant_sky` a time."""
    sky, skies = sky_of(scenario), np.zeros(len(times), layout.SKY)
    position, to_sun = sky.position(times), sky.to_sun(times)
    air = EARTH_RATE * np.array([-position[1], position[0], 0.0 * position[2]])
    density = scenario["orbit.air_density"]
    if density is None:
        density = air_density(norm(position) - EARTH_RADIUS, scenario["orbit.solar_activity"])
    brightness = np.sqrt(_SOLAR_PRESSURE) * _ASTRONOMICAL_UNIT * ~sky.is_eclipsed(times)
    skies["position"], skies["field"] = position.T, sky.field(times).T
    skies["wind"] = ((air - sky.position(times, 1)) * np.sqrt(density)).T
    skies["sunlight"] = (-to_sun * brightness / norm(to_sun) ** 2).T
    return skies


def outside_torques(plants: Array, skies: Array, attitudes: Array, dipoles: Array) -> Array:
    """One `plant_torques` for each row of attitudes and dipoles. Plants or skies may be one."""
    padded, torques = np.zeros((len(dipoles), MAX_TORQUERS)), np.zeros(len(dipoles), layout.TORQUES)
    padded[:, : dipoles.shape[1]] = dipoles
    _plant.torques(plants, skies, as_items(attitudes), as_items(padded), torques)
    return torques
