"""Numbers as C, for a peer's `real`."""

import numpy as np

from spacecraft_mpc.model.vectors import Array


def literal(values: Array) -> str:
    if values.ndim > 1:
        return "{" + ",\n".join(map(literal, values)) + "}"
    return "{" + ", ".join(map(repr, values.tolist())) + "}"


def weighted_sum(factors: Array, vector: str) -> str:
    """It skips every zero."""
    large = np.flatnonzero(np.abs(factors) > 1e-9 * np.abs(factors).max())
    return " + ".join(f"(real){factors[i]:.17g} * {vector}[{i}]" for i in large)
