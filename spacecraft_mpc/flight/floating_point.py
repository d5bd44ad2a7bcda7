"""The double-precision reference: the core's step, restated without its integer formats.

Its tracking errors, windows and QP share the design with the core, and no arithmetic. The QP goes
to SciPy's bounded least squares. Prediction, verdicts on wheels and probes remain the core's.
"""

from dataclasses import replace

import numpy as np

from ..core.layout import ONE, PARAMETERS, RowKind, Slot, Stage
from ..core.scales import to_q30
from ..core.status import STOPPED, Status
from ..core.tables import Tables
from ..design.control.design import Design
from ..design.control.presolve import Block
from ..design.control.quantise import RATE_TOLERANCE
from ..design.tuning import Tuning
from ..model import attitude
from ..model.signals import Command, Reference, State, Target
from ..model.spacecraft import usable
from ..model.vectors import Array
from .computer import Computer

Signals = dict[str, Array]
"""Fields of `smpc_input`, as fractions of full scale."""

_OF_THE_CORE = STOPPED | (Status.WHEEL_FAILED | Status.UNDERACTUATED | Status.DRIVES_IN_DOUBT).value


class FloatingPointComputer(Computer):
    """The core steps as ever, and is then told the torque that was sent in place of its own."""

    def __init__(self, design: Design, tables: Tables, runs: int = 1) -> None:
        super().__init__(tables, runs)
        self._design, self.reference_run = design, FloatingPointRun(design)

    def afresh(self) -> Computer:
        return FloatingPointComputer(self._design, self.tables, len(self.memories))

    def activate(self, other: Computer) -> None:
        assert isinstance(other, FloatingPointComputer)
        super().activate(other)
        self._design, self.reference_run = other._design, other.reference_run

    def _command(self, stages: Stage, state: State, followed: Reference | Target | None) -> Command:
        run, limits = self.reference_run, self.tables.scales.torque_column
        sent = self.memories["commands"]["torque"][:, : len(limits)]
        last, core = sent / ONE, super()._command(stages, state, followed)
        torque, statuses = core.torque.copy(), core.status & _OF_THE_CORE
        for index in np.flatnonzero(statuses & STOPPED == 0).tolist():
            run.torque, run.failed_wheels = last[index], int(core.failed_wheels[index])
            statuses[index] |= run.step(steered_signals(self, index))
            if not self.memories["watch"]["probe"][index].any():
                torque[:, index], sent[index] = run.torque * limits[:, 0], to_q30(run.torque)
        none = np.zeros_like(statuses)
        return replace(core, torque=torque, status=statuses, iterations=none, residual=0.0 * none)


def steered_signals(computer: Computer, run: int) -> Signals:
    """The predicted state and the reference that the core's controller last worked on."""
    now, scales = computer.signals["now"][run], computer.tables.scales
    counts = dict.fromkeys(("attitude", "reference_attitude"), 3 if scales.takes_angles else 4)
    counts |= {"wheel_speed": len(scales.torque)}
    if not scales.takes_angles:
        counts |= {"rate": 3, "reference_rate": 3}
        counts |= {"reference_acceleration": 3 * len(scales.move_lengths)}
    return {name: now[name].ravel()[:count] / ONE for name, count in counts.items()}


class FloatingPointRun:
    """One run. Torques and parameters are fractions of full scale, as in the core."""

    def __init__(self, design: Design) -> None:
        self._design = design
        self._craft = design.scenario.spacecraft
        self._status = Status(0)
        self.torque = np.zeros(self._craft.wheel_count)
        self.failed_wheels = 0
        self.parameters = np.zeros(PARAMETERS)
        self.window = (self.torque, self.torque)

    def step(self, signals: Signals) -> Status:
        self._status = Status(0)
        signals = {name: self._admit(values) for name, values in signals.items()}
        speeds = signals["wheel_speed"] * 2.0 * self._craft.max_speed
        self._put(Slot.WHEEL_SPEED, signals["wheel_speed"])
        self._put(Slot.LAST_TORQUE, self.torque)
        if self._design.tuning:
            self._track(signals, speeds, self._design.tuning)
        else:
            self._put(Slot.ANGLE, signals["attitude"])
            self._put(Slot.TARGET, signals["reference_attitude"])

        retired = self.failed_wheels if self._craft.can_control(self.failed_wheels) else 0
        working = usable(retired, len(speeds))
        self._open_window(speeds, working)
        blocks = self._design.blocks
        chosen = retired if any(block.failed_wheels == retired for block in blocks) else 0
        torque = np.zeros(len(speeds))
        for block in blocks:
            if block.failed_wheels == chosen:
                self._control(block, working, torque)
        self.torque = np.clip(torque, *self.window)
        self._flag(Status.SATURATED, np.abs(self.torque) >= 1.0 - 1.0 / 512)
        return self._status

    def _flag(self, flag: Status, condition: Array | bool) -> None:
        if np.any(condition):
            self._status |= flag

    def _admit(self, fractions: Array) -> Array:
        self._flag(Status.INPUT_CLAMPED, np.abs(fractions) > 1.0 + 1e-12)
        return np.clip(fractions, -1.0, 1.0)

    def _put(self, slot: int, fractions: Array) -> None:
        self.parameters[slot : slot + len(fractions)] = self._admit(fractions)

    def _track(self, signals: Signals, speeds: Array, tuning: Tuning) -> None:
        craft = self._craft
        to_body = attitude.multiply(
            attitude.conjugate(signals["attitude"]), signals["reference_attitude"]
        )
        rate = signals["rate"] * tuning.rate_range
        reference_rate = attitude.rotate(to_body, signals["reference_rate"]) * tuning.rate_range
        momentum = craft.inertia @ rate + craft.wheel_axes @ (craft.wheel_inertia * speeds)
        self._put(Slot.ERROR, -np.copysign(2.0, to_body[3]) * to_body[:3] / tuning.error_range)
        self._put(Slot.RATE_ERROR, (rate - reference_rate) / tuning.rate_error_range)
        self._put(Slot.RATE, signals["rate"])
        gyroscopic = np.cross(rate, momentum) / tuning.gyroscopic_range
        self._put(Slot.GYROSCOPIC, gyroscopic * (np.linalg.norm(gyroscopic) < 1.0))
        for move, acceleration in enumerate(signals["reference_acceleration"].reshape(-1, 3)):
            self._put(Slot.ACCELERATION + 3 * move, attitude.rotate(to_body, acceleration))
        limit = self._design.scenario["constraints.max_rate"] or np.inf
        self._flag(Status.RATE_EXCEEDED, np.abs(rate) / RATE_TOLERANCE > limit)

    def _open_window(self, speeds: Array, working: Array) -> None:
        limits = self._design.limits
        window = np.outer([-1.0, 1.0], working)
        if limits.speed.any():
            window = window * limits.speed - speeds * working
            window /= limits.speed_step * limits.approach_steps
            size = np.abs(speeds) * working
            self._flag(Status.WHEELS_FULL, size > limits.speed * 255 / 256)
            self._flag(Status.WHEEL_OVERSPEED, size > 1.001 * self._craft.max_speed)
        left = 1.0 - self._design.scenario.droop * np.minimum(
            np.abs(speeds) / self._craft.max_speed, 1.0
        )
        window = np.clip(window, -left, left)
        reachable = np.clip(self.torque + np.outer([-1.0, 1.0], limits.max_change), -1.0, 1.0)
        self.window = (np.clip(window[0], *reachable), np.clip(window[1], *reachable))

    def bounds(self, block: Block, working: Array) -> tuple[Array, Array]:
        """The bounds on normals @ v, for the present parameters and window."""
        lower, upper = block.lower.copy(), block.upper.copy()
        for index, row in enumerate(block.rows):
            if row.kind is RowKind.FIRST_MOVE:
                lower[index], upper[index] = (upper[index] * w[row.wheel] for w in self.window)
            elif row.kind is not RowKind.BODY and not working[row.wheel]:
                upper[index] = 0.0 if row.is_move else np.inf
                lower[index] = -upper[index]
        offsets = block.offsets @ self.parameters
        return lower - offsets, upper - offsets

    def _control(self, block: Block, working: Array, torque: Array) -> None:
        lower, upper = self.bounds(block, working)
        v = least_distance(block.normals, lower, upper)
        if v is None:
            self._status |= Status.INFEASIBLE
            hard = slice(block.hard_count)
            v = least_distance(block.normals[hard], lower[hard], upper[hard])
        values = block.offsets @ self.parameters + (0.0 if v is None else block.normals @ v)
        for row, value, full_torque in zip(block.rows, values, block.upper, strict=True):
            if row.kind is RowKind.FIRST_MOVE:
                torque[row.wheel] = value / full_torque


def least_distance(normals: Array, lower: Array, upper: Array) -> Array | None:
    """The shortest v with lower <= normals v <= upper, or None (Lawson and Hanson's LDP)."""
    from scipy.optimize import lsq_linear

    sides, floors = np.vstack([normals, -normals]), np.concatenate([lower, -upper])
    size = floors.max()
    if size <= 0.0:
        return np.zeros(normals.shape[1])
    near = floors > -1e6 * size
    # A hair of slack keeps rows that are pinned to one value feasible.
    system = np.vstack([sides[near].T, floors[near] / size - 1e-10])
    wanted = np.eye(len(system))[-1]
    # Not `nnls`, which in SciPy 1.15 stops short of the optimum on some of these systems.
    weights = lsq_linear(system, wanted, (0.0, np.inf), "bvls", 1e-14, max_iter=1000).x
    misfit = np.linalg.norm(system @ weights - wanted)
    if misfit < 1e-5:
        return None
    return np.asarray(size * (system[:-1] @ weights) / misfit**2)
