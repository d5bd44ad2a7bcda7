"""Exact offline reductions of a parametric QP, down to independent least-distance blocks."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse.csgraph import connected_components

from ...core.layout import RowKind
from ...model.vectors import Array
from .qp import ParametricQp, Row

_NEGLIGIBLE = 1e-11


@dataclass(frozen=True, eq=False)
class Block:
    """Minimise |v|^2 subject to lower <= offsets p + normals v <= upper, with unit normals.

    First moves lead the rows, then come the other hard rows. A move's bound is full torque.
    """

    rows: tuple[Row, ...]
    normals: Array
    offsets: Array
    lower: Array
    upper: Array
    failed_wheels: int  # the failure that it was designed for

    @property
    def hard_count(self) -> int:
        return sum(row.hard for row in self.rows)

    @property
    def largest_solution(self) -> float:
        """A bound on |v| wherever the hard rows hold: the move rows alone determine v."""
        moves = [row.is_move for row in self.rows]
        inverse = np.linalg.inv(self.normals[moves])
        terms = np.hstack([inverse @ self.offsets[moves], inverse * self.upper[moves]])
        return float(np.linalg.norm(np.abs(terms).sum(axis=1)))

    @property
    def largest_values(self) -> Array:
        """For each row, a bound on its offset plus its larger finite bound."""
        bounds = np.nan_to_num(np.abs([self.lower, self.upper]), posinf=0.0).max(axis=0)
        return np.abs(self.offsets).sum(axis=1) + bounds


def eliminate_free_variables(qp: ParametricQp) -> ParametricQp:
    """Minimise over the variables that no row involves, by a Schur complement."""
    kept = np.any([row.on_variables for row in qp.rows], axis=0)
    h, f = qp.hessian, qp.gradient
    through = np.linalg.solve(h[~kept][:, ~kept], h[~kept][:, kept]).T
    return ParametricQp(
        hessian=h[kept][:, kept] - through @ h[~kept][:, kept],
        gradient=f[kept] - through @ f[~kept],
        rows=tuple(replace(row, on_variables=row.on_variables[kept]) for row in qp.rows),
    )


def drop_redundant_rows(qp: ParametricQp) -> ParametricQp:
    """Drop each row that the others imply for all parameters, as linear programs prove."""
    kept = list(qp.rows)
    for row in reversed(qp.rows):
        if row.is_move or row.windowed:
            continue
        # Hard rows outlive soft ones, so cannot lean on them. Unrelated rows would only cost time.
        others = [o for o in kept if o is not row and (o.hard or not row.hard)]
        related = [o for o in others if np.any(o.on_variables * row.on_variables)]
        if _is_implied(row, related):
            kept.remove(row)
    return replace(qp, rows=tuple(kept))


def split(qp: ParametricQp, failed_wheels: int = 0, is_split: bool = True) -> list[Block]:
    """Separate the parts that share no variable, and scale each to least-distance form."""
    rows = [row for row in qp.rows if row.on_variables.any() and not row.windowed]
    rows.sort(key=lambda row: (row.kind is not RowKind.FIRST_MOVE, not row.hard))
    involves = np.array([_significant(row.on_variables) for row in rows])
    diagonal = np.sqrt(np.diag(qp.hessian))
    coupled = np.abs(qp.hessian) > _NEGLIGIBLE * np.outer(diagonal, diagonal)
    coupled |= (involves.T @ involves) | (not is_split)
    count, labels = connected_components(coupled, directed=False)
    blocks = []
    for label in range(count):
        members = labels == label
        own_rows = [row for row, used in zip(rows, involves, strict=True) if used[members].any()]
        blocks.append(to_block(qp, members, tuple(own_rows), failed_wheels))
    return blocks


def _significant(values: Array) -> Array:
    return np.abs(values) > _NEGLIGIBLE * np.abs(values).max()


def to_block(qp: ParametricQp, members: Array, rows: tuple[Row, ...], failed: int) -> Block:
    """With H = L L' and z* the unconstrained optimum, substitute v = L' (z - z*)."""
    hessian = qp.hessian[members][:, members]
    on_variables = np.array([row.on_variables[members] for row in rows])
    normals = np.linalg.solve(np.linalg.cholesky(hessian), on_variables.T).T
    optimum = -np.linalg.solve(hessian, qp.gradient[members])
    offsets = np.array([row.on_parameters for row in rows]) + on_variables @ optimum

    lengths = np.linalg.norm(normals, axis=1)
    # Scale v so that one unit of it moves no first torque by more than its limit.
    longest = lengths[[row.kind is RowKind.FIRST_MOVE for row in rows]].max()
    scale = longest / lengths
    return Block(
        rows=rows,
        normals=normals / lengths[:, None],
        offsets=offsets * scale[:, None],
        lower=scale * [row.lower for row in rows],
        upper=scale * [row.upper for row in rows],
        failed_wheels=failed,
    )


def _is_implied(row: Row, others: list[Row]) -> bool:
    from scipy.optimize import linprog

    if not others:
        return False
    rows = [row, *others]
    matrix = np.array([np.concatenate([r.on_variables, r.on_parameters]) for r in rows])
    bounds = np.array([[r.upper for r in rows], [-r.lower for r in rows]])
    # Bring columns and rows to a common size, so that the LP's tolerances mean the same for all.
    variables = len(row.on_variables)
    moves = matrix[[r.is_move for r in rows], :variables]
    matrix[:, :variables] /= np.where(moves.any(axis=0), np.abs(moves).max(axis=0), 1.0)
    size = np.abs(matrix[:, :variables]).max(axis=1)
    matrix, bounds = matrix / size[:, None], bounds / size

    sides, limits = np.vstack([matrix[1:], -matrix[1:]]), bounds[:, 1:].ravel()
    finite = np.isfinite(limits)
    box = [(None, None)] * variables + [(-1.0, 1.0)] * len(row.on_parameters)
    for sign, limit in zip((1.0, -1.0), bounds[:, 0], strict=True):
        if np.isfinite(limit):
            best = linprog(-sign * matrix[0], sides[finite], limits[finite], bounds=box)
            if not best.success or -best.fun > limit + 1e-9 * max(1.0, abs(limit)):
                return False
    return True
