"""The sensor check as a node sees it: the core's verdict, in words."""

from ..core.status import SensorFault, Status
from ..model.signals import Command, State
from ..scenario import Scenario
from .assembly import computer_without_qp
from .diagnosis import Diagnosis

_AS_FLIGHT = {
    "controller": {"formulation": "flight", "horizon": None, "control_horizon": 1},
    "constraints.polytope": dict.fromkeys(("c", "d", "lower", "upper")),
}


class SensorWatch:
    """The paper's formulation and released firmware have no check. With `needs_check`, one is
    stepped here on their behalf, and the caller must give no torque while `wants_pause`."""

    def __init__(self, scenario: Scenario, needs_check: bool) -> None:
        flight = scenario
        if scenario["controller.formulation"] == "paper":
            flight = scenario.replace(_AS_FLIGHT)
        self._diagnosis = Diagnosis(flight)
        is_checked = needs_check and scenario["controller.check_sensors"]
        self._check = computer_without_qp(flight) if is_checked else None
        self.wants_pause = False

    def forget(self) -> None:
        self._diagnosis.forget()
        self.wants_pause = False
        if self._check:
            self._check.resume()

    def add(self, measured: State, command: Command | None) -> str:
        """Call once a period, with any command that answered it. Returns the cause of a fault."""
        self._diagnosis.add(measured)
        if self._check:
            command = self._check.check_sensors(measured)
            self.wants_pause = bool(command.status[0] & Status.CHECKING_SENSORS)
        if command is None or command.sensor_fault is None or not command.sensor_fault[0]:
            return ""
        return self._diagnosis.cause(SensorFault(command.sensor_fault[0]))
