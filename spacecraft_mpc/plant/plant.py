"""The simulator's object: torque commands in, measurements out."""

from collections.abc import Sequence

from ..model.signals import State
from ..model.vectors import Array, stack_runs
from ..scenario import Scenario
from .dynamics import Dynamics, RigidBodyDynamics
from .sensors import Sensors
from .wheels import Wheels


class Plant:
    """One spacecraft for each scenario, stepped together. They share a wheel count."""

    def __init__(self, scenarios: Sequence[Scenario]) -> None:
        self.external_torque = stack_runs(s["plant.external_torque"] for s in scenarios)
        self._dynamics: Dynamics = _create_dynamics(scenarios)
        self._wheels = Wheels(scenarios)
        self._sensors = Sensors(scenarios)

    @property
    def state(self) -> State:
        return self._dynamics.state

    def measure(self) -> State:
        """Sample the sensors; call once a period."""
        return self._sensors.measure(self.state)

    def step(self, command: Array, time: float, duration: float) -> Array:
        """Hold a command, of torque or speed, for `duration`. Returns the mean motor torque."""
        drive = self._wheels.drive(command, self.state, self.external_torque, time, duration)
        self._dynamics.advance(drive.net, self.external_torque, duration)
        return drive.motor


def _create_dynamics(scenarios: Sequence[Scenario]) -> Dynamics:
    if scenarios[0]["simulation.backend"] == "builtin":
        return RigidBodyDynamics(scenarios)
    try:
        from .basilisk import BasiliskDynamics
    except ImportError as error:
        cause = f'needs Basilisk ({error}); pip install ".[basilisk]"'
        raise scenarios[0].error("simulation.backend", cause) from error
    return BasiliskDynamics(scenarios)
