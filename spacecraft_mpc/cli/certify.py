"""Print the ranges, bits, rounding, memory and worst-case work of a scenario's controller."""

import shutil
import tempfile
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from pathlib import Path

from ..core.status import Status, flag_names
from ..core.tables import Tables
from ..design.certificate.bounds import Basis, Certificate, certify
from ..design.certificate.work import CYCLES_PER_INSTRUCTION, Work
from ..design.control.design import Design, design_controller
from ..design.tables import quantise
from ..design.tuning import full_scales
from ..embedded.boards import BOARDS, require_fixed_point
from .arguments import add_scenario, scenario_from


def add_arguments(parser: ArgumentParser) -> None:
    add_scenario(parser)


def execute(options: Namespace) -> int:
    scenario = scenario_from(options)
    require_fixed_point(scenario)
    design = design_controller(scenario)
    tables = quantise(design)
    certificate = certify(design, tables)
    bits = certificate.fraction_bits
    print(
        f"{scenario.name}: {scenario['controller.formulation']} formulation, "
        f"{scenario['controller.solver']} solver, Q{32 - bits}.{bits}, "
        f"1.0 = {design.solver_unit:g} torque limits, checksum {tables.checksum:08x}"
    )
    sections = {
        "Input envelope": _envelope(design),
        "Proved for every input in the envelope": _proved(certificate, bool(tables.scales.dipole)),
        "Enforced by a flagged clamp": _ranges(certificate, Basis.CLAMPED),
        "Bounded for any input, on a Cortex-M3 with GCC at -O2": _work(
            certificate.work, scenario.period
        ),
        "Memory, in bytes": _memory(design, tables),
        "Only observed, on this scenario's flight": _observed(design),
    }
    for title, lines in sections.items():
        print(f"\n{title}", *lines, sep="\n  ")
    print(f"\nRefused: {certificate.remedy}." if certificate.overflows else "\nNo overflow.")
    return 1 if certificate.overflows else 0


def _envelope(design: Design) -> Iterator[str]:
    for signal, (values, unit) in full_scales(design.scenario).described().items():
        yield f"{signal.replace('_', ' '):<16}+-{max(values):.4g} {unit}"
    if tuning := design.tuning:
        yield f"{'attitude error':<16}+-{min(tuning.error_range):.4g} rad, on the tightest axis"
        yield f"{'rate error':<16}+-{min(tuning.rate_error_range):.4g} rad/s, on the tightest axis"


def _ranges(certificate: Certificate, basis: Basis) -> Iterator[str]:
    yield f"{'integer bits':<40}needed  available"
    for entry in certificate.ranges:
        if entry.basis is basis:
            bits = f"{entry.bits_needed:6.1f}{entry.bits_available:11.1f}"
            yield f"{entry.name:<40}{bits}{'' if entry.fits else '  OVERFLOW'}"


def _proved(certificate: Certificate, has_torquers: bool) -> Iterator[str]:
    yield from _ranges(certificate, Basis.PROVED)
    yield "torque and torque rate are within their limits, whatever the status"
    if has_torquers:
        yield "dipoles are within their limits, and zero without a field or a valid attitude"
    yield f"rounding of torque, no row active: {certificate.free_rounding:.2g} of the limit"
    if certificate.bound_rounding is not None:
        yield (
            f"rounding of torque, given the right torque rows active: "
            f"{certificate.bound_rounding:.2g} of the limit"
        )
    yield f"work in a step: {certificate.work.iterations} iterations at most"


def _work(work: Work, period: float) -> Iterator[str]:
    yield f"whole loop (NAME_fly): {work.whole_loop} instructions at most"
    yield f"controller alone (NAME_step): {work.controller}"
    yield (
        f"slowest clock that holds the period: {work.slowest_clock(period) / 1e6:.3g} MHz, "
        f"at {CYCLES_PER_INSTRUCTION} cycles an instruction and with nothing else to do"
    )


def _memory(design: Design, tables: Tables) -> Iterator[str]:
    from ..embedded.export import library_files
    from ..embedded.folder import write_files
    from ..embedded.toolchain import footprints

    board = BOARDS["cortex-m3"]
    if not shutil.which(compiler := board.compiler.name):
        yield f"flash: {tables.build.tables.itemsize} of tables"
        yield f"RAM: {tables.build.memory.itemsize} of state"
        yield f"code and stack are measured with {compiler}: sudo apt install gcc-arm-none-eabi"
        return
    with tempfile.TemporaryDirectory() as folder:
        write_files(Path(folder), library_files(design.scenario, tables, "certified"))
        size, loading = footprints(Path(folder), board, "certified")
    yield f"flash: {size.code + size.tables} = {size.code} of code + {size.tables} of tables"
    yield f"RAM: {size.state} of state"
    yield f"stack: {size.stack} on the deepest call chain (Cortex-M3, -O2)"
    flash = loading.code + loading.tables - size.code - size.tables
    yield f"with NAME_load: {flash} more of flash, and {loading.state - size.state} more of RAM"


def _observed(design: Design) -> Iterator[str]:
    from ..simulation.shadow import observe_core

    seen = observe_core(design)
    yield f"{seen.steps} steps, with {seen.peak_iterations} iterations at most"
    yield f"torque against double precision: {seen.torque_error:.2g} of the limit at most"
    yield f"flags: {', '.join(flag_names(Status(seen.status))) or 'none'}"
