"""Firmware of releases 0.1.0 and 0.2.0: talking to a board that has it, and building it again."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property, partial
from typing import Any

import numpy as np
from jinja2 import DictLoader, Environment

from ..errors import InputError
from ..model.vectors import Array
from ..scenario import Scenario
from .archive import frozen, texts
from .computer import CORES, ReleasedComputer

PROTOCOLS = (1, 2)
_OF_FLIGHT = ("flight", "zone", "monitor", "monitor_v1", "probes", "lead", "droop", "free_axis")
_OF_EITHER = ("smpc.c", "smpc_fixed.c", "smpc_fly.c", "smpc_governor.c", "smpc_qp.c")


class ReleasedBoard(ReleasedComputer):
    """The torque is the board's. The host steps a copy too, to restore a board that resets."""

    def __init__(self, link: Any, tables: Any) -> None:
        self.link, self._tables = link, tables
        self._memories = np.zeros(1, frozen("core.layout").MEMORY)
        super().__init__(self._arithmetic)
        link.invalidate()

    @property
    def has_governor(self) -> bool:
        """Whether it has a governor at all, and the very one of these tables."""
        return bool(self.link.loop_checksum == self._tables.loop_checksum)

    def afresh(self) -> "ReleasedBoard":
        return ReleasedBoard(self.link, self._tables)

    def on_host(self) -> ReleasedComputer:
        arithmetic = frozen("flight.fixed_point").FixedPointArithmetic
        return ReleasedComputer(partial(arithmetic, self._tables))

    def resume(self, failed_wheels: int = 0, torque: Array | float = 0.0) -> None:
        super().resume(failed_wheels, torque)
        self.link.invalidate()

    def check_uploads(self) -> None:
        raise self.link.refusal("is of a release that takes no upload")

    def activate(self, other: ReleasedComputer) -> None:
        self.check_uploads()

    def _arithmetic(self) -> Any:
        arithmetic = frozen("flight.fixed_point").FixedPointArithmetic(self._tables)
        arithmetic.states = self._memories["controller"]
        return self._on_board(arithmetic, "STEP")

    @cached_property
    def _loop(self) -> Any:
        loop = frozen("flight.whole_loop").WholeLoop(self._tables)
        loop.memories = self._memories
        return self._on_board(loop, "FLY")

    def _on_board(self, stepped: Any, request: str) -> Any:
        on_host, kind = stepped.execute, frozen("embedded.frames").Kind[request]

        def execute(inputs: Array) -> Array:
            outputs = self.link.step(kind, self._tables, self._memories, inputs)
            self.link.counts.mismatches += self.link.differs(outputs, on_host(inputs))
            return outputs

        stepped.execute = execute
        return stepped


def shake_hands(scenario: Scenario, port: Any, patience: float, flown: Any) -> ReleasedBoard:
    """The board may hold the tables of `flown`, or the scenario's as either release made them."""
    link = frozen("embedded.link").Link(port, patience)
    for computer in _candidates(scenario, flown):
        if link.checksum == computer.tables.checksum:
            return ReleasedBoard(link, computer.tables)
    raise link.refusal(f"was built for other tables (checksum {link.checksum:08x})")


def _candidates(scenario: Scenario, flown: Any) -> Iterator[Any]:
    if isinstance(flown, ReleasedComputer):
        yield flown
    yield CORES["0.2.0"].design(scenario)
    with suppress(InputError):  # the scenario has a key that the first release lacked
        yield CORES["0.1.0"].design(scenario)


def firmware_sources(computer: ReleasedComputer) -> dict[str, str]:
    """The library and the link, by their paths in an export. A board's port goes beside them."""
    tables, files = computer.tables, texts("core/c")
    parts = ["paper"] if tables.scales.takes_angles else [*_OF_FLIGHT, "speeds"]
    parts += ["gpd" if tables.uses_gpd else "active_set", *["estimator"] * computer.has_estimator]
    unused = {"smpc_cones.c", "smpc_refuge.c"} if not tables.governor.cone_count else set()
    unused |= {"smpc_magnets.c"} if not tables.scales.dipole else set()
    if tables.scales.takes_angles:
        used = {*_OF_EITHER, "smpc_govern_paper.c", "smpc_gpd.c", "smpc_active_set.c"}
        unused = {name for name in files if name.endswith(".c")} - used

    templates = Environment(loader=DictLoader(texts("embedded/templates")), trim_blocks=True)
    templates.filters["initialiser"] = frozen("embedded.initialisers").initialiser
    every_part = [*_OF_FLIGHT, "speeds", "paper", "gpd", "active_set", "estimator"]
    context = {"name": "released", "tables": tables, "flight": "flight" in parts}
    context |= {"parts": parts, "all_parts": every_part}
    files["smpc_config.h"] = templates.get_template("config.h.in").render(context)
    files["released.c"] = templates.get_template("controller.c.in").render(context)
    files["released.h"] = '#include "smpc_io.h"\n'
    link = {f"firmware/{name}": text for name, text in texts("embedded/firmware").items()}
    return {name: text for name, text in files.items() if name not in unused} | link
