"""The governor's object: a target and measurements in, a reference out."""

from collections.abc import Sequence

import numpy as np

from ..guidance.targets import Targets
from ..guidance.zone import zone_of
from ..model.signals import Reference, State
from ..model.vectors import Array
from ..scenario import Scenario
from .paper_guidance import PaperGuidance
from .slew_guidance import FlightGuidance
from .status import GovernorStatus

_GUIDANCE: dict[str, type[FlightGuidance] | type[PaperGuidance]] = {
    "flight": FlightGuidance,
    "paper": PaperGuidance,
}


class Governor:
    """One run for each scenario. They may differ in target, and share the first one's design.

    After a step, `target` holds the attitudes asked for and `status` the `GovernorStatus` flags.
    """

    def __init__(self, scenarios: Sequence[Scenario]) -> None:
        shared, runs = scenarios[0], len(scenarios)
        self._targets = Targets(scenarios)
        self._guidance = _GUIDANCE[shared["controller.formulation"]](shared, self._targets, runs)
        self._zone = zone_of(shared)
        self.target = self._targets.at(0.0).attitude
        self.status: Array = np.zeros(runs, dtype=int)

    def step(self, time: float, state: State, failed_wheels: Array) -> Reference:
        """Call once a period. `failed_wheels` is from the controller's last command."""
        reference, self.status = self._guidance.step(time, state, failed_wheels)
        self.target = self._targets.at(time).attitude
        if self._zone:
            for quaternion, flag in (
                (self.target, GovernorStatus.TARGET_OUTSIDE_ZONE),
                (state.attitude, GovernorStatus.OUTSIDE_ZONE),
            ):
                self.status |= np.any(self._zone.excess(quaternion) > 1e-9, axis=0) * flag.value
        return reference

    def look_ahead(self) -> None:
        """Do now the part of the next step that needs no measurement. The result is the same."""
        self._guidance.look_ahead()

    def command(self, quaternion: Array) -> None:
        """Slew to this attitude, (4, 1), in place of all that the scenario asks."""
        self._targets.command(quaternion)
        self._guidance.retarget()

    def resume(self) -> None:
        """Start afresh from the next measurement, after a gap."""
        self._guidance.resume()

    def reconfigure(self, scenario: Scenario) -> None:
        """Take up changed limits or inertia."""
        self._guidance.configure(scenario)
        self._zone = zone_of(scenario)
