"""The parametric QP that a formulation states, and a small language to state it in."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ...core.layout import PARAMETERS, RowKind
from ...model.vectors import Array


@dataclass(frozen=True, eq=False)
class Row:
    """lower <= on_variables . z + on_parameters . p <= upper."""

    on_variables: Array
    on_parameters: Array
    lower: float
    upper: float
    kind: RowKind
    wheel: int
    hard: bool  # kept when the QP is infeasible
    windowed: bool  # enforced by the first move's window, so not needed in the tables

    @property
    def is_move(self) -> bool:
        return self.kind in (RowKind.FIRST_MOVE, RowKind.LATER_MOVE)


@dataclass(frozen=True, eq=False)
class ParametricQp:
    """Minimise z' H z / 2 + (F p)' z over the rows, for parameters p from -1 to 1."""

    hessian: Array  # H
    gradient: Array  # F
    rows: tuple[Row, ...]

    def constraints(self, parameters: Array) -> tuple[Array, Array, Array]:
        """D, lower and upper of lower <= D z <= upper."""
        offset = np.array([row.on_parameters @ parameters for row in self.rows])
        return (
            np.array([row.on_variables for row in self.rows]),
            np.array([row.lower for row in self.rows]) - offset,
            np.array([row.upper for row in self.rows]) - offset,
        )


class QpBuilder:
    """An expression is a matrix on (z, p), so models are written with plain `@` and `+`."""

    def __init__(self, variable_count: int) -> None:
        self._count = variable_count
        self._identity = np.eye(variable_count + PARAMETERS)
        self._cost = np.zeros_like(self._identity)
        self._rows: list[Row] = []

    def variables(self, start: int, count: int) -> Array:
        return self._identity[start : start + count]

    def parameters(self, slot: int, full_scale: ArrayLike) -> Array:
        """The signals in SI units whose fractions of full scale start at `slot`."""
        scale = np.asarray(full_scale)
        return scale[:, None] * self.variables(self._count + slot, len(scale))

    def penalise(self, expression: Array, weight: Array | float = 1.0) -> None:
        """Add x' W x / 2 to the cost, for a matrix or scalar W."""
        self._cost += expression.T @ np.dot(weight, expression)

    def bound(
        self,
        expression: Array,
        lower: ArrayLike,
        upper: ArrayLike,
        kind: RowKind,
        hard: bool = False,
        windowed: bool = False,
    ) -> None:
        """Bound each entry. Unless the kind is BODY, entry i belongs to wheel i."""
        bounds = np.broadcast_arrays(np.zeros(len(expression)), lower, upper)[1:]
        for index, (row, least, most) in enumerate(zip(expression, *bounds, strict=True)):
            wheel = 0 if kind is RowKind.BODY else index
            on_variables, on_parameters = row[: self._count], row[self._count :]
            self._rows.append(
                Row(on_variables, on_parameters, least, most, kind, wheel, hard, windowed)
            )

    def bound_move(self, move: int, torque_fraction: Array) -> None:
        kind = RowKind.LATER_MOVE if move else RowKind.FIRST_MOVE
        self.bound(torque_fraction, -1.0, 1.0, kind, hard=True)

    def build(self) -> ParametricQp:
        count = self._count
        return ParametricQp(self._cost[:count, :count], self._cost[:count, count:], (*self._rows,))
