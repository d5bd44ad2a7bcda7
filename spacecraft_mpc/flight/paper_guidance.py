"""The paper's reference: r = target - gain * integral of (angles - target)."""

import numpy as np

from ..design.tuning import integral_gain
from ..guidance.targets import Targets
from ..guidance.zone import zone_of
from ..model import attitude
from ..model.signals import Reference, State
from ..model.vectors import Array, clip
from ..scenario import Scenario

_MAX_OFFSET = 0.5  # rad; the small-angle model means little beyond


class PaperGuidance:
    """Against windup, an axis integrates a bounded error, and not while it closes in unaided."""

    def __init__(self, scenario: Scenario, targets: Targets, runs: int) -> None:
        self._targets = targets
        self._offset = np.zeros((3, runs))
        self._last_error: Array | None = None
        self.configure(scenario)

    def configure(self, scenario: Scenario) -> None:
        self._step_gain = integral_gain(scenario) * scenario.period
        self._band = scenario["governor.integral_band"]
        self._zone = zone_of(scenario)

    def retarget(self) -> None:
        self._last_error = None

    resume = retarget

    def look_ahead(self) -> None:
        """There is no plan to extend."""

    def step(self, time: float, state: State, failed_wheels: Array) -> tuple[Reference, Array]:
        target = attitude.to_rpy(self._targets.at(time, self._zone).attitude)
        error = attitude.wrap(attitude.to_rpy(state.attitude) - target)
        if self._last_error is not None:
            change = self._step_gain * clip(error, -self._band, self._band)
            closing_in = np.abs(self._last_error) - np.abs(error) > 1.5 * np.abs(change)
            offset = (self._offset - change * ~closing_in) * (self._step_gain > 0.0)
            self._offset = clip(offset, -_MAX_OFFSET, _MAX_OFFSET)
        self._last_error = error

        still = np.zeros_like(target)[:, None]
        reference = Reference(attitude.from_rpy(target + self._offset)[:, None], still, still)
        return reference, np.zeros_like(failed_wheels)
