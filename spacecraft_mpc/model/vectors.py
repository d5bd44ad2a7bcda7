"""Vector algebra for many flights at once.

Components lie along the first axis and runs along the last: a vector is (3, runs) and a
matrix (rows, columns, runs), where a runs axis of length 1 is shared by all. Sums are taken
in a fixed order, without BLAS, so a run's result is the same to the last bit in any batch.
"""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]

TINY = 1e-100
"""Stands in for a zero divisor; its square is still a normal number."""

_NEXT = np.array([1, 2, 0])
_PREVIOUS = np.array([2, 0, 1])


def stack_runs(values: Iterable[ArrayLike]) -> Array:
    """Join one value per run into an array whose last axis is the run."""
    return np.ascontiguousarray(np.moveaxis(np.array(list(values)), 0, -1))


def as_items(rows: Array) -> Array:
    """Each row as one item, which is how C takes an array a run. Contiguous rows are not copied."""
    return np.ascontiguousarray(rows).view(f"V{rows.shape[1] * rows.itemsize}")[:, 0]


def total(terms: Array) -> Array:
    """Sum over the first axis, in order."""
    result = terms[0]
    for index in range(1, len(terms)):
        result = result + terms[index]
    return result


def dot(a: Array, b: Array) -> Array:
    return total(a * b)


def norm(a: Array) -> Array:
    return np.sqrt(total(a * a))


def cross(a: Array, b: Array) -> Array:
    return a.take(_NEXT, 0) * b.take(_PREVIOUS, 0) - a.take(_PREVIOUS, 0) * b.take(_NEXT, 0)


def apply(matrix: Array, vector: Array) -> Array:
    """The product of a (rows, columns, runs) matrix and a (columns, runs) vector."""
    return total((matrix * vector).swapaxes(0, 1))


def clip(values: Array, lower: Array | float, upper: Array | float) -> Array:
    """As `numpy.clip`, at a fifth of its cost on small arrays."""
    return np.minimum(np.maximum(values, lower), upper)
