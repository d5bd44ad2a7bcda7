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
from .steps import Step, is_one_loop, recorded_steps, with_raw_sensors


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
    tables, raw = arithmetic.tables, steps
    is_whole = designs.is_as_flown and is_one_loop(flight, steps)
    if tables and not tables.scales.takes_angles and not tables.governor.predicts:
        is_whole = False  # firmware of the first release, beside a governor that predicts
    if tables and tables.estimator.is_used:
        raw, is_same = with_raw_sensors(flight, steps, tables.estimator)
        is_whole &= is_same
    if where != "host":
        with connect(flight.scenario, where, tables) as firmware:
            if is_whole and firmware.has_governor:
                return replay_whole_loop(flight, raw, BoardLoop(firmware))
            return _check_board(flight, steps, raw, designs, firmware)
    if is_whole and tables:
        return replay_whole_loop(flight, raw, WholeLoop(tables))
    return replay_controller(flight, steps, arithmetic, designs.arithmetic, designs.overrides)


def _check_board(
    flight: BagFlight, steps: list[Step], raw: list[Step], designs: Designs, firmware: Firmware
) -> Comparison:
    """The controller against the bag, and then the whole loop against the host's."""

    def refuse(report: ControllerReport) -> Arithmetic:
        changed = ", ".join(report.changes) or "a parameter"
        raise InputError(f"{changed} changed in flight, and a board's tables are in flash")

    result = replay_controller(flight, steps, BoardArithmetic(firmware), refuse, designs.overrides)
    if not firmware.has_governor:
        which = "no" if firmware.link.loop_checksum is None else "another"
        result.scope += f" The firmware has {which} governor."
    elif not result.first:
        beside = replay_whole_loop(flight, raw, BoardLoop(firmware), WholeLoop(firmware.tables))
        if beside.first:
            return beside
        result.scope += " On the same measurements, the board's whole loop equals the host's."
    return result
