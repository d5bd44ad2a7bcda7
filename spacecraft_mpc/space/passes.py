"""When the ground site can see the spacecraft."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise

import numpy as np

from ..errors import InputError
from ..scenario import Scenario
from . import sky_of

_STEP = 5.0  # s
_SEARCH = 86_400.0  # s


def find_passes(scenario: Scenario, start: float, end: float) -> list[tuple[float, float]]:
    """The first and last time of each stretch above the horizon, to within five seconds."""
    times = np.append(np.arange(start, end, _STEP), end)
    is_seen = np.r_[False, sky_of(scenario).elevation(times) > 0.0, False]
    edges = np.flatnonzero(np.diff(is_seen)).reshape(-1, 2)
    return [(float(times[rise]), float(times[fall - 1])) for rise, fall in edges]


def missed_passes(scenario: Scenario) -> Iterator[str]:
    """A warning for each mode that points at the site through the Earth all the time."""
    duration = scenario["simulation.duration"]
    spans = pairwise([*(min(mode.start, duration) for mode in scenario.modes), duration])
    for mode, (start, end) in zip(scenario.modes, spans, strict=True):
        if mode.target == "site" and start < end and not find_passes(scenario, start, end):
            later = []
            with suppress(InputError):  # the orbit may decay first
                later = find_passes(scenario, end, end + _SEARCH)
            hint = "from {:.0f} to {:.0f} s".format(*later[0]) if later else "over a day later"
            yield (
                f"{scenario.source}: reference.pointing.site: is below the horizon from "
                f"{start:g} to {end:g} s, while it is pointed at; the next pass is {hint}"
            )
