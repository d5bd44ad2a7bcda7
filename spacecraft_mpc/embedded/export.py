"""A scenario's loop as a C library, with an example, a self-test and firmware."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from ..core import layout
from ..core.image import image_size
from ..core.tables import Tables
from ..design.certificate.bounds import require_no_overflow
from ..design.control.design import design_controller
from ..design.tables import quantise
from ..errors import InputError
from ..scenario import Scenario
from ..version import __version__
from .boards import BOARDS, require_fixed_point
from .example import example_flight
from .exported import Exported
from .folder import SCENARIO, write_export
from .initialisers import initialiser
from .vectors import record_vectors

_FIRMWARE_DIR = Path(__file__).parent / "firmware"
_NAME = re.compile(r"(?!smpc)[a-z][a-z0-9_]{0,47}", re.IGNORECASE | re.ASCII)
_PROTOTYPE = re.compile(r"^(?!SMPC_|typedef|static)\w+ smpc_(\w+)\(", re.MULTILINE)
_NEEDED_BY = {
    "WITH_PAPER": ("govern_paper.c", "box.c"),
    "WITH_FLIGHT": (
        *("track.c", "predict.c", "latency.c", "rotation.c", "slew.h", "walls.h", "slew.c"),
        *("envelope.c", "govern_flight.c"),
    ),
    "WITH_ACTIVE_SET": ("active_set.c",),
    "WITH_GPD": ("gpd.c",),
    "WITH_ZONE": ("zone.c", "box.c", "walls.c"),
    "WITH_MONITOR": ("monitor.c",),
    "WITH_PROBES": ("probe.c",),
    "WITH_SENSOR_CHECK": ("sensor_check.c",),
    "WITH_SPEEDS": ("speeds.c",),
    "WITH_ESTIMATOR": ("estimator.c",),
    "CONES": ("cones.c", "refuge.c", "walls.c"),
    "TORQUERS": ("magnets.c",),
}
"""The sources that only some builds need."""


@dataclass(frozen=True)
class Export:
    name: str
    tables: Tables


def export(
    scenario: Scenario, folder: Path, name: str | None = None, overwrite: bool = False
) -> Export:
    require_fixed_point(scenario)
    design = design_controller(scenario)
    tables = quantise(design)
    require_no_overflow(design, tables)
    if name is None:
        name = re.sub(r"[^a-z0-9]+", "_", scenario.name.lower()).strip("_")[:32] + "_mpc"
        name = name if _NAME.fullmatch(name) else f"attitude_{name.lstrip('_')}"
    if not _NAME.fullmatch(name):
        raise InputError(f"--name {name!r}: must be a short C identifier that does not begin smpc")

    exported = Exported.of(name, scenario, tables)
    flights = {"example": example_flight(scenario), "vectors": record_vectors(exported, tables)}
    files = library_files(scenario, tables, name) | firmware_files()
    files |= _render(
        _context(exported, tables) | flights,
        {
            "example.c": "example/main.c",
            "example.cmake": "example/CMakeLists.txt",
            "self_test.c": "self_test/self_test.c",
            "Makefile": "firmware/Makefile",
        },
    )
    write_export(folder, files | {SCENARIO: scenario.to_yaml()}, exported.facts, overwrite)
    return Export(name, tables)


def library_files(scenario: Scenario, tables: Tables, name: str) -> dict[str, str]:
    """One flat folder, so that it builds as *.c."""
    needed = {file for part, files in _NEEDED_BY.items() if tables.build[part] for file in files}
    unused = {f"smpc_{file}" for files in _NEEDED_BY.values() for file in set(files) - needed}
    paths = sorted([*layout.SOURCE_DIR.rglob("smpc*.[ch]"), *layout.SI_DIR.glob("smpc*.h")])
    files = {path.name: path.read_text() for path in paths if path.name not in unused}
    headers = "".join(text for path, text in files.items() if path.endswith(".h"))
    symbols = [*_PROTOTYPE.findall(headers), "exported_tables", "exported_formats"]
    context = _context(Exported.of(name, scenario, tables), tables) | {"symbols": symbols}
    return files | _render(
        context,
        {
            "config.h": "smpc_config.h",
            "library.h": f"{name}.h",
            "library.c": f"{name}.c",
            "load.c": f"{name}_load.c",
            "si.h": f"{name}_si.h",
        },
    )


def firmware_files() -> dict[str, str]:
    paths = filter(Path.is_file, _FIRMWARE_DIR.rglob("*"))
    return {f"firmware/{path.relative_to(_FIRMWARE_DIR)}": path.read_text() for path in paths}


def _context(exported: Exported, tables: Tables) -> dict[str, Any]:
    build = tables.build
    return {
        "name": exported.name,
        "NAME": exported.name.upper(),
        "version": __version__,
        "scenario": exported.scenario,
        "identity": exported.identity,
        "tables": tables,
        "fitted": layout.refit(tables.struct, build.tables),
        "build": build,
        "flight": build["WITH_FLIGHT"],
        "upload_bytes": image_size(build.tables.itemsize),
        "saved_bytes": image_size(4 + build.memory.itemsize),
        "boards": BOARDS.values(),
    }


def _render(context: dict[str, Any], outputs: dict[str, str]) -> dict[str, str]:
    templates = Environment(
        loader=PackageLoader(__package__ or ""),
        undefined=StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    templates.filters["initialiser"] = initialiser
    return {
        output: templates.get_template(f"{template}.in").render(context)
        for template, output in outputs.items()
    }
