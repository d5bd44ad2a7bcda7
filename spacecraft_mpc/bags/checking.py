"""Checking as much of the loop against a bag as the bag and the board allow."""

from collections.abc import Mapping
from typing import Any

from ..core.stored import CORE
from ..embedded.remote import AnyBoard, connect
from ..errors import InputError
from .designs import Designs, cores_of
from .flight import BagFlight
from .replay import Comparison, replay_controller, replay_whole_loop
from .steps import Step, is_one_loop, recorded_steps, with_raw_sensors


def check_bag(
    flight: BagFlight, overrides: Mapping[str, Any], where: str = "host", is_current: bool = False
) -> Comparison:
    """`where` is a choice of controller. `is_current` flies today's core, whichever flew the bag.

    Of several cores that may have flown it, the first to match counts, and else the newest.
    """
    steps, results = recorded_steps(flight), []
    flown = _cores(flight, steps, is_current)
    for core in [CORE] if is_current and steps else flown:
        try:
            designs = Designs(flight, overrides, core, core in flown)
            results.append(_check(flight, steps, designs, where))
        except InputError:
            if not results:
                raise
            continue  # an older core lacks a key of the scenario
        if not results[-1].first:
            results.reverse()
            break
    if not results or not results[0].steps:
        raise InputError(
            f"{flight.recording.path}: no torque can be matched to its inputs; "
            "each must be stamped with the attitude that it answers"
        )
    return results[0]


def _cores(flight: BagFlight, steps: list[Step], may_be_unknown: bool) -> list[str]:
    try:
        return cores_of(flight, steps[0].report) if steps else []
    except InputError:
        if may_be_unknown:
            return []
        raise


def _check(flight: BagFlight, steps: list[Step], designs: Designs, where: str) -> Comparison:
    computer, raw = designs.computer(steps[0].report), steps
    is_whole = designs.is_as_flown and is_one_loop(flight, steps) and computer.flies_as_nodes_do
    if computer.has_estimator:
        raw, is_same = with_raw_sensors(flight, steps, computer.afresh())
        is_whole &= is_same or (not designs.is_flown_core and len(raw) == len(steps))
    if where != "host":
        with connect(flight.scenario, where, computer) as board:
            if is_whole and board.has_governor:
                return replay_whole_loop(flight, raw, board)
            return _check_board(flight, steps, raw, designs, board)
    if is_whole:
        return replay_whole_loop(flight, raw, computer)
    return replay_controller(flight, steps, computer, designs)


def _check_board(
    flight: BagFlight, steps: list[Step], raw: list[Step], designs: Designs, board: AnyBoard
) -> Comparison:
    """The controller against the bag, and then the whole loop against the host's."""
    result = replay_controller(flight, steps, board, designs)
    if not board.has_governor:
        result.scope += (
            f" The firmware has {'no' if board.link.version == 1 else 'another'} governor."
        )
    elif not result.first:
        board = board.afresh()
        beside = replay_whole_loop(flight, raw, board, board.on_host())
        if beside.first:
            return beside
        result.scope += " On the same measurements, the board's whole loop equals the host's."
    return result
