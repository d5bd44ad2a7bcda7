"""Where a flight's files go."""

import shutil
from datetime import datetime
from itertools import count
from pathlib import Path

from ..errors import InputError

BAG, TRAJECTORY, REPORT = "bag", "trajectory.csv", "report.html"


def new_run_folder(name: str) -> Path:
    """Create a folder under runs/, named for the scenario and the time."""
    stem = f"{name}-{datetime.now():%Y%m%d-%H%M%S}"
    for attempt in count(1):
        folder = Path("runs", stem if attempt == 1 else f"{stem}-{attempt}")
        try:
            folder.mkdir(parents=True)
        except FileExistsError:
            if folder.exists():
                continue
            raise
        break
    return folder


def claim_run_folder(folder: Path, overwrite: bool) -> None:
    """Make a folder ready for a flight. An earlier one's files go only if `overwrite` is set."""
    earlier = [folder / name for name in (BAG, TRAJECTORY, REPORT) if (folder / name).exists()]
    if earlier and not overwrite:
        raise InputError(f"{folder}: holds an earlier run; choose another --out, or pass --force")
    for path in earlier:
        if path.is_dir() and not path.is_symlink():
            shutil.rmtree(path)
        else:
            path.unlink()
    folder.mkdir(parents=True, exist_ok=True)
