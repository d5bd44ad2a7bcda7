"""Attitude sensor, gyro and tachometers: noise, bias, quantisation, delay, slowness and faults."""

from collections import deque
from collections.abc import Iterator, Sequence

import numpy as np
from scipy.special import ndtri

from ..model import attitude
from ..model.signals import State, is_sample_due
from ..model.vectors import Array, stack_runs
from ..scenario import Scenario

_STEPS_PER_DRAW = 32
_OUTLIER_SIZE = 0.1  # rad on each axis, as a standard deviation


class Sensors:
    """Each run draws from its own seed. The runs of a batch share the sensors' periods.

    Between its samples a slow sensor repeats the last. One that is blind gives all zeros.
    """

    def __init__(self, scenarios: Sequence[Scenario]) -> None:
        def gather(key: str) -> Array:
            return stack_runs(scenario[key] for scenario in scenarios)

        scale, self._shared = gather("plant.noise_scale"), scenarios[0]
        self._attitude_noise = scale * gather("sensors.attitude_noise")
        self._rate_noise = scale * gather("sensors.rate_noise")
        self._speed_noise = scale * gather("sensors.wheel_speed_noise")
        self._rate_bias = gather("sensors.rate_bias")
        self._resolution = gather("sensors.wheel_speed_resolution")
        self._delays = stack_runs(map(true_delay, scenarios))
        self._history: deque[State] = deque(maxlen=int(self._delays.max()) + 1)
        self._noisy = np.any([self._attitude_noise, self._rate_noise, self._speed_noise])
        self._samples = _normal_samples(scenarios, (), 6 + self._shared.wheel_count)
        self._outlier_bar = ndtri(gather("faults.attitude_outliers"))
        self._outliers = _normal_samples(scenarios, (1,), 4)
        self._blind_from = gather("faults.attitude_dropout.time")
        self._blind_until = self._blind_from + gather("faults.attitude_dropout.duration")
        self._step = 0
        self._held: dict[str, Array] = {}

    def measure(self, truth: State) -> State:
        """Take one sample; call once a period."""
        self._history.append(truth)
        state = self._delayed()
        quaternion, rate, speeds = state.attitude, state.rate + self._rate_bias, state.wheel_speeds
        if self._noisy:
            noise = next(self._samples)
            quaternion = attitude.turned(quaternion, self._attitude_noise * noise[:3])
            rate = rate + self._rate_noise * noise[3:6]
            speeds = speeds + self._speed_noise * noise[6:]
        if self._resolution.any():
            step = np.maximum(self._resolution, 1e-12)
            speeds = np.where(self._resolution > 0.0, np.rint(speeds / step) * step, speeds)
        measured = State(
            self._hold("attitude", self._spoil(quaternion)), rate, self._hold("wheel_speed", speeds)
        )
        self._step += 1
        return measured

    def _delayed(self) -> State:
        state = self._history[0]
        for age in range(self._delays.min(), len(self._history) - 1):
            newer, theirs = vars(self._history[-1 - age]), self._delays == age
            state = State(
                *(np.where(theirs, newer[name], old) for name, old in vars(state).items())
            )
        return state

    def _spoil(self, quaternion: Array) -> Array:
        if np.any(self._outlier_bar > -np.inf):
            draw = next(self._outliers)
            wrong = attitude.turned(quaternion, _OUTLIER_SIZE * draw[:3])
            quaternion = np.where(draw[3] < self._outlier_bar, wrong, quaternion)
        time = self._step * self._shared.period
        return np.where((time >= self._blind_from) & (time < self._blind_until), 0.0, quaternion)

    def _hold(self, sensor: str, sample: Array) -> Array:
        if is_sample_due(self._step, self._shared.period, self._shared[f"sensors.{sensor}_period"]):
            self._held[sensor] = sample
        return self._held[sensor]


def true_delay(scenario: Scenario) -> int:
    given = scenario["plant.delay"]
    return int(scenario["sensors.delay"] if given is None else given)


def _normal_samples(
    scenarios: Sequence[Scenario], stream: tuple[int, ...], count: int
) -> Iterator[Array]:
    seeds = (np.random.SeedSequence(s["simulation.seed"], spawn_key=stream) for s in scenarios)
    generators = [np.random.default_rng(seed) for seed in seeds]
    while True:
        yield from stack_runs(g.standard_normal((_STEPS_PER_DRAW, count)) for g in generators)
