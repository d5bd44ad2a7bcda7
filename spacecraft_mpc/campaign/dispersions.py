"""Random variations of a scenario, as overrides that `--set` can repeat."""

from typing import Any

import numpy as np

from ..model import attitude
from ..model.vectors import Array
from ..scenario import Scenario

_FAILURE_SPAN = 0.25  # of the flight


class Dispersions:
    """A draw depends on the scenario's seed and on its own number, and on nothing else."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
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

    def draw(self, number: int) -> dict[str, Any]:
        scenario, craft = self._scenario, self._craft
        random = np.random.default_rng([scenario["simulation.seed"], number])

        def size(name: str) -> float:
            return float(scenario[f"dispersions.{name}"])

        def in_ball(name: str) -> Array:
            direction = random.normal(size=3)
            return direction * (
                size(name) * random.uniform() ** (1 / 3) / np.sqrt(direction @ direction)
            )

        def turned(section: str, name: str) -> Array:
            anywhere, turn = attitude.normalise(random.normal(size=4)), in_ball(name)
            if craft.free_axis is not None:
                turn = craft.freedom @ turn
            elif size(name) >= 3.14:
                return anywhere
            return attitude.multiply(self._attitudes[section], attitude.from_rotation_vector(turn))

        moments = self._moments * (1.0 + size("inertia") * random.uniform(-1.0, 1.0, 3))
        inertia = self._principal_axes * moments @ self._principal_axes.T
        tilts = np.array([in_ball("wheel_alignment") for _ in range(craft.wheel_count)]).T
        tumble = craft.turning(self._capacity * in_ball("rate"), inertia)
        speeds = self._to_speeds @ (self._capacity * in_ball("momentum"))
        disturbance = self._torque * in_ball("disturbance")
        noise = 1.0 + size("noise") * random.uniform(-1.0, 1.0)
        # All are drawn, so that switching one off leaves the others as they were.
        drawn = {
            "initial_attitude": ("initial.quaternion", turned("initial", "initial_attitude")),
            "target_attitude": ("reference.quaternion", turned("reference", "target_attitude")),
            "rate": ("initial.rate", scenario["initial.rate"] + tumble),
            "momentum": ("initial.wheel_speeds", scenario["initial.wheel_speeds"] + speeds),
            "inertia": ("plant.inertia", inertia),
            "wheel_alignment": ("plant.wheel_axes", _tilt(craft.wheel_axes, tilts).T),
            "disturbance": (
                "plant.external_torque",
                scenario["plant.external_torque"] + disturbance,
            ),
        }
        overrides = {
            key: value.ravel().tolist() for name, (key, value) in drawn.items() if size(name)
        }
        overrides["plant.noise_scale"] = scenario["plant.noise_scale"] * noise
        overrides["simulation.seed"] = int(random.integers(2**32))
        return overrides | self._failure(random) | self._lateness(number)

    def _lateness(self, number: int) -> dict[str, Any]:
        """From a stream of its own, so that the other draws are the same with it or without."""
        scenario, overrides = self._scenario, {}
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


def _tilt(axes: Array, rotations: Array) -> Array:
    return attitude.rotate(attitude.from_rotation_vector(rotations), axes)
