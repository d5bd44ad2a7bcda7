"""The orbit, the Sun, the magnetic field and a ground site. Nothing here uses the network."""

from functools import lru_cache
from typing import TYPE_CHECKING

from ..errors import InputError
from ..scenario import Scenario
from ..scenario.orbit import Orbit

if TYPE_CHECKING:
    from .sky import Sky

__all__ = ["sky_of"]


def sky_of(scenario: Scenario) -> "Sky":
    """Raises InputError if the orbit does not last the flight."""
    try:
        return _sky(scenario.orbit, scenario["simulation.duration"])
    except InputError as error:
        raise scenario.error("orbit.tle", str(error)) from error


@lru_cache(maxsize=2)
def _sky(orbit: Orbit, duration: float) -> "Sky":
    from .sky import Sky  # so that a flight with no orbit imports none of its libraries

    return Sky(orbit, duration)
