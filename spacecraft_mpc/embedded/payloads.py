"""How much of the core's structs each version of the serial protocol carries."""

from collections.abc import Callable
from dataclasses import dataclass

from ..core import layout
from ..core.tables import Tables
from ..model.vectors import Array


@dataclass(frozen=True)
class Payloads:
    """Inputs and outputs only grow at their ends, so an older version's is a prefix."""

    input_bytes: int
    output_bytes: int
    memory: Callable[[Tables, Array, Array], bytes]  # what RESTORE carries, from state and plan


def _state_alone(tables: Tables, states: Array, _: Array) -> bytes:
    return states.tobytes()[: tables.state_bytes]


def _plan_and_state(tables: Tables, states: Array, plans: Array) -> bytes:
    return plans.tobytes() + states.tobytes()[: tables.state_bytes]


PAYLOADS = {
    1: Payloads(136, 48, _state_alone),
    2: Payloads(layout.INPUT.itemsize, layout.OUTPUT.itemsize, _plan_and_state),
}
