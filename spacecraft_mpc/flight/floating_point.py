"""The double-precision reference: the core's step, restated without its integer formats.

Its tracking errors, windows and QP share the design with the core, and no arithmetic. The QP goes
to SciPy's bounded least squares. Prediction, verdicts on wheels and probes remain the core's.
"""

from dataclasses import replace

import numpy as np

from ..core.layout import ONE, PARAMETERS, RowKind, Slot
from ..core.scales import to_q30
from ..core.status import Status
from ..core.tables import Tables
from ..design.control.design import Design
from ..design.control.presolve import Block
from ..design.control.quantise import RATE_TOLERANCE
from ..design.tuning import Tuning
from ..model import attitude
from ..model.signals import Command
from ..model.spacecraft import usable
from ..model.vectors import Array, stack_runs
from .fixed_point import FixedPointArithmetic
from .scaling import Signals, pack_inputs

_REFUSED = Status.INVALID_INPUT.value
_OF_THE_CORE = (
    Status.WHEEL_FAILED | Status.UNDERACTUATED | Status.DRIVES_IN_DOUBT
).value | _REFUSED


class FloatingPointArithmetic:
    """The core steps beside it, and is then told the torque that was sent in place of its own."""

    tables = None

    def __init__(self, design: Design, tables: Tables, runs: int = 1) -> None:
        self._core = FixedPointArithmetic(tables, runs)
        self.scales, self.run_count = tables.scales, runs
        self._runs = [FloatingPointRun(design) for _ in range(runs)]

    def step(self, signals: Signals) -> Command:
        states, wheels = self._core.states, len(self.scales.torque)
        steered, core = look_ahead(self._core, signals), self._core.step(signals)
        statuses = core.status & _OF_THE_CORE
        for index, run in enumerate(self._runs):
            if not statuses[index] & _REFUSED:
                run.failed_wheels = int(core.failed_wheels[index])
                statuses[index] |= run.step({name: own[:, index] for name, own in steered.items()})
        planned = stack_runs(run.torque for run in self._runs)
        probed = states["watch"]["probe"][:, :wheels].any(axis=1) | (core.status & _REFUSED != 0)
        torque = np.where(probed, core.torque / self.scales.torque_column, planned)
        self._adopt(torque)
        none, torque = np.zeros(self.run_count, dtype=int), torque * self.scales.torque_column
        return replace(core, torque=torque, status=statuses, iterations=none, residual=0.0 * none)

    def resume(self, runs: Array, torque: Array, failed_wheels: Array) -> None:
        self._core.resume(runs, torque, failed_wheels)
        for index in np.flatnonzero(runs):
            self._runs[index].torque = np.clip(torque[:, index] / self.scales.torque, -1.0, 1.0)

    def _adopt(self, torque: Array) -> None:
        self._core.states["torque"][:, : len(torque)] = to_q30(torque.T)
        for run, own in zip(self._runs, torque.T, strict=True):
            run.torque = own


def look_ahead(core: FixedPointArithmetic, signals: Signals) -> Signals:
    """The signals that the core is about to steer by."""
    tables, states = core.tables.governor, core.states
    if not tables.predicts:
        return signals
    inputs = pack_inputs(signals)
    news = states["failed_wheels"] | (states["watch"]["doubt"] != 0) * Status.DRIVES_IN_DOUBT.value
    tables.predict(states["history"].copy(), states["torque"].copy(), news, inputs)
    if inputs.tobytes() == pack_inputs(signals).tobytes():
        return signals
    names = ("attitude", "rate", "wheel_speed")
    return signals | {name: inputs[name].T[: len(signals[name])] / ONE for name in names}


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
