"""Checking as much of the loop against a bag as the bag and the board allow."""

from collections.abc import Mapping
from typing import Any

from ..embedded.remote import BoardArithmetic, BoardLoop, Firmware, connect
from ..errors import InputError
from ..flight.controller import Arithmetic
from ..flight.whole_loop import WholeLoop
from ..messages.reports import ControllerReport
from .designs import Designs, designers
from .flight import BagFlight
from .replay import Comparison, replay_controller, replay_whole_loop
from .steps import Step, is_one_loop, recorded_steps


def check_bag(flight: BagFlight, overrides: Mapping[str, Any], where: str = "host") -> Comparison:
    """`where` is a choice of controller. Of several possible designs, the first to match counts."""
    steps, results = recorded_steps(flight), []
    for designer in designers(flight) if steps else ():
        results.append(_check(flight, steps, Designs(flight, overrides, designer), where))
        if not results[-1].first:
            results.reverse()
            break
    if not results or not results[0].steps:
        raise InputError(
            f"{flight.recording.path}: no torque can be matched to its inputs; "
            "each must be stamped with the attitude that it answers"
        )
    return results[0]


def _check(flight: BagFlight, steps: list[Step], designs: Designs, where: str) -> Comparison:
    arithmetic = designs.arithmetic(steps[0].report)
    is_whole = designs.is_as_flown and is_one_loop(flight, steps)
    if where != "host":
        with connect(flight.scenario, where, arithmetic.tables) as firmware:
            return _check_board(flight, steps, designs, firmware, is_whole)
    if is_whole and arithmetic.tables:
        return replay_whole_loop(flight, steps, WholeLoop(arithmetic.tables))
    return replay_controller(flight, steps, arithmetic, designs.arithmetic, designs.overrides)


def _check_board(
    flight: BagFlight, steps: list[Step], designs: Designs, firmware: Firmware, is_whole: bool
) -> Comparison:
    def refuse(report: ControllerReport) -> Arithmetic:
        changed = ", ".join(report.changes) or "a parameter"
        raise InputError(f"{changed} changed in flight, and a board's tables are in flash")

    if is_whole and firmware.has_governor:
        return replay_whole_loop(flight, steps, BoardLoop(firmware))
    result = replay_controller(flight, steps, BoardArithmetic(firmware), refuse, designs.overrides)
    if not firmware.has_governor:
        which = "no" if firmware.link.governor_checksum is None else "another"
        result.scope += f" The firmware has {which} governor."
    elif not result.first:
        beside = replay_whole_loop(flight, steps, BoardLoop(firmware), WholeLoop(firmware.tables))
        if beside.first:
            return beside
        result.scope += " On the same measurements, the board's whole loop equals the host's."
    return result
