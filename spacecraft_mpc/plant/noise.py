"""The sensors' random draws. Each run has streams of its own, from its own seed."""

from collections.abc import Sequence

import numpy as np

from ..model.vectors import Array
from ..scenario import Scenario
from . import layout

_AHEAD = 32  # steps that are drawn at once, at least


class Noise:
    """A step's draws are the same however many steps are asked for at a time."""

    def __init__(self, scenarios: Sequence[Scenario], sensors: Array) -> None:
        is_noisy = any(sensors[f"{name}_noise"].any() for name in ("attitude", "rate", "speed"))
        streams = [
            ((), "attitude", 6 + scenarios[0].wheel_count, is_noisy),
            ((1,), "outlier", 4, np.any(sensors["outlier_bar"] > -np.inf)),
            ((2,), "field", 3, sensors["field_noise"].any()),
        ]
        self._streams = [
            (_generators(scenarios, key), dict(layout.DRAWS.fields or {})[first][1] // 8, count)
            for key, first, count, is_used in streams
            if is_used
        ]
        self._drawn = np.zeros((len(scenarios), 0), layout.DRAWS)

    def peek(self, steps: int) -> Array:
        """The next steps' draws, (runs, steps); or (1, 1), if there is no noise."""
        if not self._streams:
            return np.zeros((1, 1), layout.DRAWS)
        runs, lacking = len(self._drawn), steps - self._drawn.shape[1]
        if lacking > 0:
            more = np.zeros((runs, max(lacking, _AHEAD), layout.DRAWS.itemsize // 8))
            for generators, first, count in self._streams:
                for own, generator in zip(more, generators, strict=True):
                    own[:, first : first + count] = generator.standard_normal((len(own), count))
            self._drawn = np.hstack([self._drawn, more.view(layout.DRAWS)[..., 0]])
        return self._drawn[:, :steps]

    def skip(self, steps: int) -> None:
        self._drawn = self._drawn[:, steps:]


def _generators(scenarios: Sequence[Scenario], key: tuple[int, ...]) -> list[np.random.Generator]:
    seeds = (np.random.SeedSequence(s["simulation.seed"], spawn_key=key) for s in scenarios)
    return [np.random.default_rng(seed) for seed in seeds]
