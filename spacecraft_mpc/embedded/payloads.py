"""How much of the core's structs each version of the serial protocol carries."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from ..core import layout
from ..core.tables import Tables
from ..model.vectors import Array


@dataclass(frozen=True)
class Payloads:
    """Inputs and outputs only grow at their ends, so an older version's is a prefix."""

    input_bytes: int
    output_bytes: int
    memory: Callable[[Tables, Array], bytes]  # what RESTORE carries of an `smpc_memory`


def _first_state(tables: Tables, memories: Array) -> bytes:
    """The first release's state ended where the paper's formulation's still does."""
    state = replace(tables.build, has_flight=False).state
    return layout.trim(memories["controller"], state).tobytes()


def _memory(tables: Tables, memories: Array) -> bytes:
    """The board fills up with zeros, so that a fresh start takes no time on the wire."""
    whole = layout.trim(memories, tables.build.memory).tobytes()
    return whole[: -(-len(whole.rstrip(b"\0")) // 4) * 4]


PAYLOADS = {
    1: Payloads(136, 48, _first_state),
    2: Payloads(layout.INPUT.itemsize, layout.OUTPUT.itemsize, _memory),
}
