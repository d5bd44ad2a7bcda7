"""What a node must still know after it has died and been started again."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from rclpy.node import Node

from .parameters import declare_option


class StateFile:
    """Whoever names the file creates it, holding `{}`. So one that is missing has been lost."""

    def __init__(self, node: Node) -> None:
        name = declare_option(node, "state_file", "", "Where to keep what outlives a restart.")
        self._path = Path(name) if name else None
        self.values: dict[str, Any] = {}
        self.is_lost, self.problem = False, ""
        if self._path:
            try:
                self.values = dict(json.loads(self._path.read_text(encoding="utf-8")))
            except (OSError, ValueError, TypeError):
                self.is_lost = True

    def keep(self, **values: Any) -> None:
        if not self._path or all(self.values.get(key) == value for key, value in values.items()):
            return
        self.values |= values
        try:
            draft = self._path.with_suffix(".new")
            draft.write_text(json.dumps(self.values), encoding="utf-8")
            draft.replace(self._path)
            self.problem = ""
        except OSError as error:
            self.problem = f"a restart would forget its state: {error.strerror}"
            with suppress(OSError):  # an old state is worse than none
                self._path.unlink()
