"""A scenario's controller as a C library, with an example, a self-test and firmware."""

import hashlib
import json
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined

from ..core.tables import SOURCE_DIR, Tables
from ..design.certificate.bounds import certify
from ..design.control.design import design_controller
from ..design.control.quantise import quantise
from ..errors import InputError
from ..scenario import Scenario
from ..version import __version__
from .boards import require_fixed_point
from .initialisers import initialiser
from .vectors import record_vectors, with_a_slew

_FIRMWARE_DIR = Path(__file__).parent / "firmware"
_MANIFEST = "export.json"
_MANIFEST_FORMAT = 2
_NAME = re.compile(r"(?!smpc)[a-z][a-z0-9_]{0,47}", re.IGNORECASE | re.ASCII)
_PROTOTYPE = re.compile(r"^(?!SMPC_INLINE|typedef)\w+ smpc_(\w+)\(", re.MULTILINE)
_PARTS = {
    "paper": ("govern_paper.c", "box.c"),
    "flight": (
        *("flight.h", "track.c", "predict.c", "latency.c", "rotation.c", "vector.c"),
        *("slew.h", "walls.h", "slew.c", "envelope.c", "govern_flight.c"),
    ),
    "active_set": ("active_set.c",),
    "gpd": ("gpd.c",),
    "zone": ("zone.c", "box.c", "walls.c"),
    "cones": ("cones.c", "refuge.c", "walls.c"),
    "magnets": ("magnets.c",),
    "monitor": ("monitor.c",),
    "monitor_v1": ("monitor_v1.c",),
    "probes": ("probe.c",),
    "lead": (),
    "droop": (),
    "free_axis": (),
    "speeds": ("speeds.c",),
    "estimator": ("estimator.c",),
}
"""The parts of the core that only some designs need, with their sources."""


@dataclass(frozen=True)
class Export:
    name: str
    tables: Tables


def export(
    scenario: Scenario,
    folder: Path,
    name: str | None = None,
    overwrite: bool = False,
    tables: Tables | None = None,
) -> Export:
    """Write the library into `folder`, with the scenario's own tables unless others are given."""
    require_fixed_point(scenario)
    if tables is None:
        design = design_controller(scenario)
        tables = quantise(design)
        if (certificate := certify(design, tables)).overflows:
            raise InputError(f"{scenario.source}: {certificate.remedy}")
    if name is None:
        name = re.sub(r"[^a-z0-9]+", "_", scenario.name.lower()).strip("_")[:32] + "_mpc"
        name = name if _NAME.fullmatch(name) else f"attitude_{name.lstrip('_')}"
    if not _NAME.fullmatch(name):
        raise InputError(f"--name {name!r}: must be a short C identifier that does not begin smpc")
    _write(folder, render(scenario, tables, name), overwrite)
    return Export(name, tables)


def render(scenario: Scenario, tables: Tables, name: str) -> dict[str, str]:
    """Every file of an export, by its relative path."""
    parts = _parts_of(tables)
    unused = {f"smpc_{file}" for part in _PARTS.keys() - parts for file in _PARTS[part]}
    unused -= {f"smpc_{file}" for part in parts for file in _PARTS[part]}
    paths = sorted(SOURCE_DIR.rglob("smpc*.[ch]"))
    files = {path.name: path.read_text() for path in paths if path.name not in unused}
    headers = "".join(text for path, text in files.items() if path.endswith(".h"))
    for path in filter(Path.is_file, _FIRMWARE_DIR.rglob("*")):
        files[f"firmware/{path.relative_to(_FIRMWARE_DIR)}"] = path.read_text()

    context = {
        "name": name,
        "NAME": name.upper(),
        "version": __version__,
        "scenario": scenario,
        "slew": with_a_slew(scenario),
        "compliance": scenario.spacecraft.turning(np.eye(3)),
        "flight": "flight" in parts,
        "all_parts": list(_PARTS),
        "parts": parts,
        "symbols": [*_PROTOTYPE.findall(headers), "exported_loop"],
        "tables": tables,
        "vectors": record_vectors(scenario, tables),
    }
    templates = Environment(
        loader=PackageLoader(__package__ or ""),
        undefined=StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    templates.filters["initialiser"] = initialiser
    for template, output in (
        ("config.h", "smpc_config.h"),
        ("controller.h", f"{name}.h"),
        ("controller.c", f"{name}.c"),
        ("example.c", "example/main.c"),
        ("example.cmake", "example/CMakeLists.txt"),
        ("self_test.c", "self_test/self_test.c"),
    ):
        files[output] = templates.get_template(f"{template}.in").render(context)
    return files | {"scenario.yaml": scenario.to_yaml()}


def _parts_of(tables: Tables) -> list[str]:
    """The formulation and the solver come first."""
    solver, rig = "gpd" if tables.uses_gpd else "active_set", tables.rig
    if tables.scales.takes_angles:
        return ["paper", solver]
    in_use = {
        "zone": tables.governor.settings["zone"]["walled"],
        "cones": tables.governor.cone_count,
        "magnets": tables.build.torquers,
        "monitor": rig["monitor"]["patience"],
        "monitor_v1": not rig["version"],
        "probes": rig["monitor"]["solo_periods"],
        "lead": rig["predictor"]["is_late"],
        "droop": rig["droop"].any(),
        "free_axis": tables.governor.settings["slew"]["free_axis"].any(),
        "speeds": tables.takes_speeds,
        "estimator": tables.estimator.is_used,
    }
    return ["flight", solver, *(part for part, is_used in in_use.items() if is_used)]


def _write(folder: Path, files: dict[str, str], overwrite: bool) -> None:
    """An earlier export's files are replaced, but none that someone has written or edited."""
    earlier = _read_manifest(folder)
    affected = [path for path in sorted({*files, *earlier}) if (folder / path).exists()]
    for path in affected:
        if not overwrite and _digest((folder / path).read_bytes()) != earlier.get(path):
            raise InputError(f"{folder / path}: is not as an export left it; --force replaces it")
    for path in affected:
        (folder / path).unlink()
    for path, text in files.items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_bytes(text.encode())
    digests = {path: _digest(text.encode()) for path, text in sorted(files.items())}
    manifest = {"export_format": _MANIFEST_FORMAT, "version": __version__, "files": digests}
    (folder / _MANIFEST).write_text(json.dumps(manifest, indent=1) + "\n")


def _read_manifest(folder: Path) -> dict[str, Any]:
    try:
        listed = dict(json.loads((folder / _MANIFEST).read_text())["files"])
    except (OSError, ValueError, KeyError, TypeError):
        return {}
    inside = folder.resolve()
    return {
        path: v for path, v in listed.items() if (folder / path).resolve().is_relative_to(inside)
    }


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()
