"""A scenario's controller as a C library, with an example, a self-test and firmware."""

import hashlib
import json
import re
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
from jinja2 import Environment, PackageLoader, StrictUndefined

from ..core import layout
from ..core.tables import SOURCE_DIR, Tables
from ..design.certificate import certify
from ..design.design import Design, design_controller
from ..design.quantise import counts_per_limit, quantise
from ..errors import InputError
from ..flight.controller import Controller
from ..flight.fixed_point import FixedPointArithmetic
from ..flight.scaling import full_scales
from ..model.vectors import Array
from ..scenario import Scenario
from ..simulation.loop import Loop
from ..version import __version__
from .boards import require_fixed_point
from .initialisers import initialiser

_FIRMWARE_DIR = Path(__file__).parent / "firmware"
_MANIFEST = "export.json"
_MANIFEST_FORMAT = 1
_FLOWN_VECTORS, _RANDOM_VECTORS = 48, 16
_NAME = re.compile(r"(?!smpc)[a-z][a-z0-9_]{0,47}", re.IGNORECASE | re.ASCII)
_OPTIONAL_SOURCES = {
    "smpc_active_set.c": "active_set",
    "smpc_gpd.c": "gpd",
    "smpc_flight.h": "flight",
    "smpc_monitor.c": "flight",
    "smpc_track.c": "flight",
}


@dataclass(frozen=True)
class Export:
    name: str
    tables: Tables


def export(
    scenario: Scenario, folder: Path, name: str | None = None, overwrite: bool = False
) -> Export:
    """Write the library into `folder`. Its functions are `<name>_init` and `<name>_step`."""
    require_fixed_point(scenario)
    design = design_controller(scenario)
    tables = quantise(design)
    if (certificate := certify(design, tables)).overflows:
        raise InputError(f"{scenario.source}: {certificate.remedy}")
    if name is None:
        name = re.sub(r"[^a-z0-9]+", "_", scenario.name.lower()).strip("_")[:32] + "_mpc"
        name = name if _NAME.fullmatch(name) else f"attitude_{name.lstrip('_')}"
    if not _NAME.fullmatch(name):
        raise InputError(f"--name {name!r}: must be a short C identifier that does not begin smpc")
    _write(folder, render(design, tables, name), overwrite)
    return Export(name, tables)


def render(design: Design, tables: Tables, name: str) -> dict[str, str]:
    """Every file of an export, by its relative path."""
    scenario = design.scenario
    parts = (scenario["controller.formulation"], scenario["controller.solver"])
    files = {
        path.name: path.read_text()
        for path in SOURCE_DIR.glob("smpc*.[ch]")
        if _OPTIONAL_SOURCES.get(path.name, parts[0]) in parts
    }
    for path in filter(Path.is_file, _FIRMWARE_DIR.rglob("*")):
        files[f"firmware/{path.relative_to(_FIRMWARE_DIR)}"] = path.read_text()

    inputs, outputs = _record_vectors(scenario, tables)
    context = {
        "name": name,
        "NAME": name.upper(),
        "version": __version__,
        "period": scenario.period,
        "flight": design.tuning is not None,
        "parts": parts,
        "horizon": scenario["controller.horizon"],
        "moves": scenario["controller.control_horizon"],
        "scales": full_scales(design),
        "residual_unit": 1.0 / counts_per_limit(design),
        "tables": tables,
        "inputs": inputs,
        "outputs": outputs,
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


class _Tap(FixedPointArithmetic):
    def __init__(self, design: Design, runs: int) -> None:
        super().__init__(design, runs)
        self.inputs: list[Array] = []

    def execute(self, inputs: Array) -> Array:
        self.inputs.append(inputs)
        return super().execute(inputs)


def flown_inputs(scenario: Scenario, steps: int) -> Array:
    """The core's inputs over the first steps of the scenario's flight."""
    controller = Controller(scenario, arithmetic=_Tap)
    for _ in islice(Loop([scenario], controller), steps):
        pass
    assert isinstance(controller.arithmetic, _Tap)
    return np.concatenate(controller.arithmetic.inputs)


def _record_vectors(scenario: Scenario, tables: Tables) -> tuple[Array, Array]:
    """The start of the flight, then random inputs up to full scale, which reach the other paths."""
    shape = (_RANDOM_VECTORS, layout.INPUT.itemsize // 4)
    words = np.random.default_rng(0).integers(-layout.ONE, layout.ONE, shape, dtype=np.int32)
    words >>= np.arange(_RANDOM_VECTORS, dtype=np.int32)[::-1, None]
    inputs = np.concatenate(
        [flown_inputs(scenario, _FLOWN_VECTORS), words.view(layout.INPUT)[:, 0]]
    )
    state = np.zeros(1, layout.STATE)
    return inputs, np.concatenate([tables.step(state, one) for one in inputs[:, None]])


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
