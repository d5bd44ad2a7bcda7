"""Wheel speeds that may come in one message, or in one a wheel."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..model.vectors import Array
from .decoding import decode_joints


class WheelSpeeds:
    def __init__(self, names: Sequence[str]) -> None:
        self._names = names
        self._heard: dict[str, float] = {}

    @property
    def awaited(self) -> list[str]:
        """The wheels that a set which has been begun still lacks."""
        return [name for name in self._names if name not in self._heard] if self._heard else []

    def add(self, message: Any) -> Array | None:
        """All the speeds, once each wheel has spoken anew. Raises ValueError."""
        present = [name for name in self._names if name in message.name] or self._names
        speeds = decode_joints(message, "velocity", present)
        self._heard |= zip(present, speeds[:, 0].tolist(), strict=True)
        if self.awaited:
            return None
        heard, self._heard = self._heard, {}
        return np.array([[heard[name]] for name in self._names])
