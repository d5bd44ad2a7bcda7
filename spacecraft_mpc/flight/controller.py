"""The controller's object: measurements and a reference in, wheel torques out."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..core.status import Status
from ..design.design import Design, design_controller
from ..model.signals import Command, Reference, State
from ..model.vectors import Array
from ..scenario import Scenario
from .fixed_point import FixedPointArithmetic
from .floating_point import FloatingPointArithmetic
from .scaling import scale_signals

Arithmetic = FixedPointArithmetic | FloatingPointArithmetic


def host_arithmetic(design: Design, runs: int) -> Arithmetic:
    if design.scenario["controller.arithmetic"] == "float":
        return FloatingPointArithmetic(design, runs)
    return FixedPointArithmetic(design, runs)


class Controller:
    """One design, flown on `runs` spacecraft at once."""

    def __init__(
        self,
        scenario: Scenario,
        runs: int = 1,
        arithmetic: Callable[[Design, int], Arithmetic] = host_arithmetic,
    ) -> None:
        self._make_arithmetic = arithmetic
        self.design = design_controller(scenario)
        self.arithmetic = arithmetic(self.design, runs)
        self._everyone = np.ones(runs, dtype=bool)
        self._torque: Array = np.zeros((scenario.wheel_count, runs))
        self._failed_wheels: Array = np.zeros(runs, dtype=int)

    def step(self, state: State, reference: Reference) -> Command:
        """The torque to hold for one period. It is finite and within limits for any input."""
        with np.errstate(all="ignore"):
            signals = scale_signals(self.design, state, reference)
        valid = np.isfinite(np.concatenate(list(signals.values()))).all(axis=0)
        if valid.all():
            command = self.arithmetic.step(signals)
        else:
            command = self.arithmetic.step({k: np.where(valid, v, 0.0) for k, v in signals.items()})
            command = replace(
                command,
                torque=command.torque * valid,
                status=np.where(valid, command.status, Status.INVALID_INPUT),
                failed_wheels=np.where(valid, command.failed_wheels, self._failed_wheels),
            )
            self.arithmetic.resume(~valid, command.torque, command.failed_wheels)
        self._torque, self._failed_wheels = command.torque, command.failed_wheels
        return command

    def resume(self, failed_wheels: int, torque: Array | float = 0.0) -> None:
        """Start afresh after a gap, at whose end the wheels had this torque."""
        self._torque = np.zeros_like(self._torque) + torque
        self._failed_wheels = np.full_like(self._failed_wheels, failed_wheels)
        self.arithmetic.resume(self._everyone, self._torque, self._failed_wheels)

    def reconfigure(self, scenario: Scenario) -> None:
        """Swap in new tables between two steps. If they cannot be made, the old ones stay."""
        design = design_controller(scenario)
        arithmetic = self._make_arithmetic(design, len(self._everyone))
        arithmetic.resume(self._everyone, self._torque, self._failed_wheels)
        self.design, self.arithmetic = design, arithmetic
