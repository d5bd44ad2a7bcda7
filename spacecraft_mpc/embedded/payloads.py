"""How much of the core's structs each version of the serial protocol carries."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from ..core import layout
from ..core.tables import Tables
from ..model.vectors import Array


@dataclass(frozen=True)
class Payloads:
    """Inputs and outputs only grow at their ends, so an older version's is a prefix."""

    input: Callable[[Array], bytes]
    output_bytes: int
    memory: Callable[[Tables, Array], bytes]  # what RESTORE carries of an `smpc_memory`


def _first_state(tables: Tables, memories: Array) -> bytes:
    """The first release's state ended where the paper's formulation's still does."""
    state = replace(tables.build, has_flight=False).state
    return layout.trim(memories["controller"], state).tobytes()


def _shortened(struct: Array) -> bytes:
    """The board fills up with zeros, so that what is not in use takes no time on the wire."""
    whole = struct.tobytes()
    return whole[: -(-len(whole.rstrip(b"\0")) // 4) * 4]


def _memory(tables: Tables, memories: Array) -> bytes:
    return _shortened(layout.trim(memories, tables.build.memory))


PAYLOADS = {
    1: Payloads(lambda inputs: inputs.tobytes()[:136], 48, _first_state),
    2: Payloads(_shortened, layout.OUTPUT.itemsize, _memory),
}
