"""Random variations of a scenario, as overrides that `--set` can repeat."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..model import attitude
from ..model.vectors import Array, stack_runs
from ..scenario import Scenario
from ..scenario.schema.table import PARAMETERS

_FAILURE_SPAN = 0.25  # of the flight
_TURNED = {
    "initial.quaternion": "initial_attitude",
    "reference.quaternion": "target_attitude",
    "plant.wheel_axes": "wheel_alignment",
}


class Dispersions:
    """A draw depends on the scenario's seed and on its own number, and on nothing else."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        keys = (key for key in PARAMETERS if key.startswith("dispersions."))
        self._sizes = {key.removeprefix("dispersions."): float(scenario[key]) for key in keys}
        craft = self._craft = scenario.true_spacecraft
        envelope = craft.envelope
        self._capacity = envelope.radius(craft.max_momentum)
        torque = envelope.radius(craft.max_torque)
        self._torque = min(torque, self._capacity / scenario["simulation.duration"])
        shares = np.linalg.pinv(craft.wheel_axes * craft.max_momentum)
        self._to_speeds = craft.max_speed[:, None] * shares
        self._moments, self._principal_axes = np.linalg.eigh(craft.inertia)
        self._spare_wheels = [w + 1 for w in range(craft.wheel_count) if craft.can_control(1 << w)]
        self._attitudes = {
            name: scenario.attitudes(name)[:, 0] for name in ("initial", "reference")
        }

    def draw(self, numbers: Sequence[int]) -> list[dict[str, Any]]:
        """The overrides of each run. Its turns are applied for all the runs together."""
        draws = [self._draw(number) for number in numbers]
        for key, name in _TURNED.items():
            if self._sizes[name] and (key == "plant.wheel_axes" or not self._is_anywhere(name)):
                turns = attitude.from_rotation_vector(stack_runs(draw[key] for draw in draws))
                for draw, values in zip(draws, self._turned(key, turns).tolist(), strict=True):
                    draw[key] = values
        return draws

    def _is_anywhere(self, name: str) -> bool:
        return self._sizes[name] >= 3.14 and self._craft.free_axis is None

    def _turned(self, key: str, turns: Array) -> Array:
        """A row a run."""
        if key != "plant.wheel_axes":
            return attitude.multiply(self._attitudes[key.partition(".")[0]][:, None], turns).T
        return attitude.rotate(turns, self._craft.wheel_axes[..., None]).T.reshape(
            turns.shape[-1], -1
        )

    def _draw(self, number: int) -> dict[str, Any]:
        """Each key of `_TURNED` still holds rotation vectors, unless it may lie anywhere."""
        scenario, craft, sizes = self._scenario, self._craft, self._sizes
        random = np.random.default_rng([scenario["simulation.seed"], number])

        def in_ball(name: str) -> Array:
            direction = random.standard_normal(3)
            radius = sizes[name] * random.random() ** (1 / 3)
            return direction * (radius / math.sqrt(direction.dot(direction)))

        def turn(name: str) -> Any:
            anywhere, turn = random.standard_normal(4), in_ball(name)
            if self._is_anywhere(name):
                return attitude.normalise(anywhere).tolist()
            return turn if craft.free_axis is None else craft.freedom @ turn

        moments = self._moments * (1.0 + sizes["inertia"] * random.uniform(-1.0, 1.0, 3))
        inertia = self._principal_axes * moments @ self._principal_axes.T
        tilts = np.array([in_ball("wheel_alignment") for _ in range(craft.wheel_count)]).T
        tumble = craft.turning(self._capacity * in_ball("rate"), inertia)
        speeds = self._to_speeds @ (self._capacity * in_ball("momentum"))
        disturbance = self._torque * in_ball("disturbance")
        noise = 1.0 + sizes["noise"] * random.uniform(-1.0, 1.0)
        # All are drawn, so that switching one off leaves the others as they were.
        drawn = {
            "initial_attitude": ("initial.quaternion", turn("initial_attitude")),
            "target_attitude": ("reference.quaternion", turn("target_attitude")),
            "rate": self._added("initial.rate", tumble),
            "momentum": self._added("initial.wheel_speeds", speeds),
            "inertia": ("plant.inertia", inertia.ravel().tolist()),
            "wheel_alignment": ("plant.wheel_axes", tilts),
            "disturbance": self._added("plant.external_torque", disturbance),
        }
        overrides = {key: value for name, (key, value) in drawn.items() if sizes[name]}
        overrides["plant.noise_scale"] = scenario["plant.noise_scale"] * noise
        overrides["simulation.seed"] = int(random.integers(2**32))
        return overrides | self._failure(random) | self._lateness(number)

    def _added(self, key: str, change: Array) -> tuple[str, list[float]]:
        return key, (self._scenario[key] + change).tolist()

    def _lateness(self, number: int) -> dict[str, Any]:
        """From a stream of its own, so that the other draws are the same with it or without."""
        scenario, overrides = self._scenario, {}
        if not (scenario["dispersions.time_constant"] or scenario["dispersions.delay"]):
            return {}
        random = np.random.default_rng([scenario["simulation.seed"], number, 1])
        lag = scenario["dispersions.time_constant"] * random.uniform()
        delay = int(random.integers(scenario["dispersions.delay"] + 1))
        if lag:
            lags = scenario["plant.wheel_time_constant"] or scenario["wheels.time_constant"]
            overrides["plant.wheel_time_constant"] = [own + lag for own in lags]
        own = scenario["sensors.delay" if scenario["plant.delay"] is None else "plant.delay"]
        return overrides | ({"plant.delay": own + delay} if delay else {})

    def _failure(self, random: np.random.Generator) -> dict[str, Any]:
        scenario = self._scenario
        fails = random.uniform() < scenario["dispersions.failure_probability"]
        if not fails or not self._spare_wheels or scenario["faults.wheel_failure.wheel"]:
            return {}
        latest = _FAILURE_SPAN * scenario["simulation.duration"]
        return {
            "faults.wheel_failure.wheel": int(random.choice(self._spare_wheels)),
            "faults.wheel_failure.time": random.uniform(0.0, latest),
        }
