"""Where a bag lacks what a verdict would rest on."""

import numpy as np

from ..model.signals import NANOSECONDS
from ..simulation.trajectory import Gap
from .recording import Series

_MISSED = 5  # samples, or control periods if those are longer


def longest_wait(series: Series, period: float) -> int:
    """The time for which a topic may be silent without a gap."""
    usual = float(np.median(np.diff(series.stamps))) if len(series) > 1 else 0.0
    return int(_MISSED * max(min(usual, 2.0 * NANOSECONDS), period * NANOSECONDS))


def find_gaps(signal: str, series: Series, first: int, last: int, period: float) -> list[Gap]:
    """With times counted from `first`. What is missing before that is a gap too."""
    edges = np.array([min(first, series.stamps[0]), *series.stamps, last]) - first
    wide = np.flatnonzero(np.diff(edges) > longest_wait(series, period))
    return [Gap(signal, edges[i] / NANOSECONDS, edges[i + 1] / NANOSECONDS) for i in wide]
