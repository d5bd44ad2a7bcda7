"""An export's folder, and its manifest."""

import hashlib
import json
from pathlib import Path
from typing import Any

from ..errors import InputError
from ..version import __version__

MANIFEST, SCENARIO = "export.json", "scenario.yaml"
EXPORT_FORMAT = 3


def write_files(folder: Path, files: dict[str, str]) -> None:
    for path, text in files.items():
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_bytes(text.encode())


def write_export(folder: Path, files: dict[str, str], facts: Any, overwrite: bool) -> None:
    """An earlier export's files are replaced, but none that someone has written or edited."""
    earlier = _digests(folder)
    affected = [path for path in sorted({*files, *earlier}) if (folder / path).exists()]
    for path in affected:
        if not overwrite and digest((folder / path).read_bytes()) != earlier.get(path):
            raise InputError(f"{folder / path}: is not as an export left it; --force replaces it")
    for path in affected:
        (folder / path).unlink()
    write_files(folder, files)
    digests = {path: digest(text.encode()) for path, text in sorted(files.items())}
    manifest = {"export_format": EXPORT_FORMAT, "version": __version__, **facts, "files": digests}
    (folder / MANIFEST).write_text(json.dumps(manifest, indent=1) + "\n")


def read_manifest(folder: Path) -> dict[str, Any]:
    try:
        return dict(json.loads((folder / MANIFEST).read_bytes()))
    except OSError as error:
        raise InputError(f"{folder}: is not an export, as it has no {MANIFEST}") from error
    except (ValueError, TypeError, RecursionError) as error:
        raise InputError(f"{folder / MANIFEST}: is damaged: {error}") from error


def listed_files(folder: Path) -> list[Path]:
    """Those that an export wrote, with its manifest."""
    return [path for name in (MANIFEST, *_digests(folder)) if (path := folder / name).exists()]


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def _digests(folder: Path) -> dict[str, Any]:
    try:
        listed = dict(read_manifest(folder)["files"])
    except (ValueError, KeyError, TypeError):
        return {}
    inside = folder.resolve()
    return {
        path: v for path, v in listed.items() if (folder / path).resolve().is_relative_to(inside)
    }
