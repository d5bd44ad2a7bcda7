"""The controller's object: measurements and a reference in, wheel torques out."""

from dataclasses import replace

import numpy as np

from ..core.status import Status
from ..model.signals import Command, Reference, State
from ..model.vectors import Array, clip
from .fixed_point import FixedPointArithmetic
from .floating_point import FloatingPointArithmetic
from .scaling import scale_signals

Arithmetic = FixedPointArithmetic | FloatingPointArithmetic


class Controller:
    """One design, flown on as many spacecraft at once as its arithmetic has runs."""

    def __init__(self, arithmetic: Arithmetic) -> None:
        self.arithmetic, runs = arithmetic, arithmetic.run_count
        self._everyone = np.ones(runs, dtype=bool)
        self._torque: Array = np.zeros((len(arithmetic.scales.torque), runs))
        self._failed_wheels: Array = np.zeros(runs, dtype=int)
        self._speeds: Array | None = None

    def step(self, state: State, reference: Reference) -> Command:
        """The torque to hold for one period. It is finite and within limits for any input."""
        with np.errstate(all="ignore"):
            signals = scale_signals(self.arithmetic.scales, state, reference)
        if "magnetic_field" in signals:  # without it, the wheels can still be flown
            field = signals["magnetic_field"]
            signals["magnetic_field"] = np.where(np.isfinite(field).all(axis=0), field, 0.0)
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
            if command.wheel_speeds is not None:
                held = np.nan_to_num(state.wheel_speeds) if self._speeds is None else self._speeds
                limit = 0.5 * self.arithmetic.scales.speed_column
                speeds = np.where(valid, command.wheel_speeds, clip(held, -limit, limit))
                command = replace(command, wheel_speeds=speeds)
            self.arithmetic.resume(~valid, command.torque, command.failed_wheels)
        self._torque, self._failed_wheels = command.torque, command.failed_wheels
        self._speeds = command.wheel_speeds
        return command

    def resume(self, failed_wheels: int, torque: Array | float = 0.0) -> None:
        """Start afresh after a gap, at whose end the wheels had this torque."""
        self._torque = np.zeros_like(self._torque) + torque
        self._failed_wheels = np.full_like(self._failed_wheels, failed_wheels)
        self.arithmetic.resume(self._everyone, self._torque, self._failed_wheels)

    def swap(self, arithmetic: Arithmetic) -> None:
        """Take up a new design between two steps."""
        arithmetic.resume(self._everyone, self._torque, self._failed_wheels)
        if isinstance(arithmetic, FixedPointArithmetic) and isinstance(
            self.arithmetic, FixedPointArithmetic
        ):
            arithmetic.inherit(self.arithmetic)
        self.arithmetic = arithmetic
