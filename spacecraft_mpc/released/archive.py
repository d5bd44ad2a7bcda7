"""The modules and the C of release 0.2.0, from the archive beside this file."""

import sys
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any
from zipfile import ZipFile

from .. import errors

ARCHIVE = Path(__file__).with_name("0.2.0.zip")
_ROOT, _PACKAGE = "spacecraft_mpc", f"{__package__}.v0_2"


def frozen(module: str) -> Any:
    """One of its modules, by the name that it had within the package."""
    if _PACKAGE not in sys.modules:
        package = ModuleType(_PACKAGE)
        package.__path__ = [str(ARCHIVE / _ROOT)]
        sys.modules[f"{_PACKAGE}.errors"] = errors  # so that its refusals are caught as ours are
        sys.modules[f"{_PACKAGE}.core._core"] = import_module(f"{__package__}._core")
        sys.modules[_PACKAGE] = package
    return import_module(f"{_PACKAGE}.{module}")


def texts(folder: str) -> dict[str, str]:
    """The files of one of its folders, by name."""
    with ZipFile(ARCHIVE) as archive:
        inside = (name for name in archive.namelist() if name.startswith(f"{_ROOT}/{folder}/"))
        files = (name for name in inside if not name.endswith("/"))
        return {Path(name).name: archive.read(name).decode() for name in files}
