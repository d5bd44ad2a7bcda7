"""All that a wheel array can deliver, in torque or in momentum.

The set {G x : |x_i| <= limit_i} is a zonotope. Each face is parallel to two wheel axes, so
its normal is their cross product n, and it lies at sum_i |n . g_i| limit_i from the origin.
"""

from itertools import combinations

import numpy as np

from .vectors import TINY, Array, apply


class Envelope:
    """The faces of an array's envelope. Their distances are passed in, as they vary by run."""

    def __init__(self, axes: Array, free_axis: Array | None = None) -> None:
        """On a bearing, only the free axis bounds it."""
        normals = [] if free_axis is None else [free_axis]
        for first, second in combinations(axes.T, 2) if free_axis is None else ():
            normal = np.cross(first, second)
            length = np.linalg.norm(normal)
            if length > 1e-9 and all(abs(normal @ n) < length * (1 - 1e-12) for n in normals):
                normals.append(normal / length)
        self.normals = np.array(normals)  # (faces, 3)
        self.shares = np.abs(self.normals @ axes)  # (faces, wheels)

    def faces(self, limits: Array) -> Array:
        """The distance of each face, (faces, runs), for per-wheel limits (n, runs)."""
        return apply(self.shares[..., None], limits)

    def radius(self, limits: Array) -> float:
        """What the array can deliver in every direction, for per-wheel limits (n,)."""
        return float(self.faces(limits[:, None]).min())

    def heights(self, vector: Array) -> Array:
        """A body vector's component along each face's normal."""
        return apply(self.normals[..., None], vector)


def reach(faces: Array, heights: Array, start: Array | float = 0.0) -> Array:
    """The largest s for which start + s * vector is inside, given the heights of both."""
    room = np.maximum(faces - np.sign(heights) * start, 0.0)
    return ((room + TINY) / (np.abs(heights) + TINY * TINY)).min(axis=0)
