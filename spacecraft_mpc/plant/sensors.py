"""Attitude sensor, gyro and tachometers: noise, bias, quantisation and delay."""

from collections import deque
from collections.abc import Iterator, Sequence

import numpy as np

from ..model import attitude
from ..model.signals import State
from ..model.vectors import Array, stack_runs
from ..scenario import Scenario

_STEPS_PER_DRAW = 32


class Sensors:
    """Each run draws from its own seed. The runs of a batch share `sensors.delay`."""

    def __init__(self, scenarios: Sequence[Scenario]) -> None:
        def gather(name: str) -> Array:
            return stack_runs(scenario[f"sensors.{name}"] for scenario in scenarios)

        scale = stack_runs(scenario["plant.noise_scale"] for scenario in scenarios)
        self._attitude_noise = scale * gather("attitude_noise")
        self._rate_noise = scale * gather("rate_noise")
        self._speed_noise = scale * gather("wheel_speed_noise")
        self._rate_bias = gather("rate_bias")
        self._resolution = gather("wheel_speed_resolution")
        self._history: deque[State] = deque(maxlen=scenarios[0]["sensors.delay"] + 1)
        self._noisy = np.any([self._attitude_noise, self._rate_noise, self._speed_noise])
        self._samples = _normal_samples(scenarios)

    def measure(self, truth: State) -> State:
        """Take one sample; call once a period."""
        self._history.append(truth)
        state = self._history[0]
        quaternion, rate, speeds = state.attitude, state.rate + self._rate_bias, state.wheel_speeds
        if self._noisy:
            noise = next(self._samples)
            error = attitude.from_rotation_vector(self._attitude_noise * noise[:3])
            quaternion = attitude.multiply(quaternion, error)
            rate = rate + self._rate_noise * noise[3:6]
            speeds = speeds + self._speed_noise * noise[6:]
        if self._resolution.any():
            step = np.maximum(self._resolution, 1e-12)
            speeds = np.where(self._resolution > 0.0, np.rint(speeds / step) * step, speeds)
        return State(quaternion, rate, speeds)


def _normal_samples(scenarios: Sequence[Scenario]) -> Iterator[Array]:
    generators = [np.random.default_rng(scenario["simulation.seed"]) for scenario in scenarios]
    shape = (_STEPS_PER_DRAW, 6 + scenarios[0].wheel_count)
    while True:
        yield from stack_runs(generator.standard_normal(shape) for generator in generators)
