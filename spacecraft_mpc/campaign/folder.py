"""A campaign on disk. runs.csv only grows, in order, so a kill leaves a prefix of it."""

import csv
import fcntl
import json
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TextIO

from ..errors import InputError
from ..scenario import Scenario, load_scenario
from ..version import __version__
from .flying import Row, columns
from .plan import Plan

CAMPAIGN_FORMAT = 2
RUNS, SCENARIO, REPORT, _DESCRIPTION = "runs.csv", "scenario.yaml", "report.html", "campaign.json"
_FLOWN_IN_FORMAT_1 = {"0.1.0": "0.1.0 or 0.2.0"}  # the second took up its runs with no record

Releases = list[tuple[int, str]]
"""Each release that has flown runs, with the first of them."""


@dataclass
class RunLog:
    file: TextIO
    columns: list[str]
    done: int
    releases: Releases

    def append(self, rows: Sequence[Row]) -> None:
        csv.DictWriter(self.file, self.columns, lineterminator="\n").writerows(rows)
        self.file.flush()
        os.fsync(self.file.fileno())
        self.done += len(rows)


@contextmanager
def open_campaign(folder: Path, plan: Plan) -> Iterator[RunLog]:
    """Start a campaign, or take up the same one where it stopped."""
    folder.mkdir(parents=True, exist_ok=True)
    lock = os.open(folder, os.O_RDONLY)
    try:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError as error:
            raise InputError(f"{folder}: another campaign is running there") from error
        if not (folder / _DESCRIPTION).exists():
            _begin(folder, plan)
        description = _read_description(folder)
        _check_same(folder, plan, description)
        done = _keep_whole_rows(folder / RUNS, columns(plan))
        if done > plan.total:
            raise InputError(f"{folder}: has {done} runs already, more than the {plan.total} asked")
        releases = [(first, name) for first, name in description["releases"] if first < done]
        if done < plan.total and (not releases or releases[-1][1] != __version__):
            releases.append((done, __version__))
            _describe(folder, plan, description.get("version"), releases)
        with (folder / RUNS).open("a", newline="", encoding="utf-8") as file:
            yield RunLog(file, columns(plan), done, releases)
    finally:
        os.close(lock)


def who_flew(releases: Releases, total: int) -> str:
    ends = [first - 1 for first, _ in releases[1:]] + [total - 1]
    return " ".join(
        (f"Runs {first} to {last} were" if last > first else f"Run {first} was")
        + f" flown by {name}."
        for (first, name), last in zip(releases, ends, strict=True)
    )


def read_runs(folder: Path) -> Iterator[dict[str, str]]:
    with (folder / RUNS).open(newline="", encoding="utf-8") as file:
        yield from csv.DictReader(file)


def _identity(plan: Plan) -> dict[str, object]:
    return {"dispersed": plan.draws > 0, "grid": [list(axis) for axis in plan.grid.items()]}


def _begin(folder: Path, plan: Plan) -> None:
    text, path = plan.scenario.to_yaml(), folder / SCENARIO
    foreign = [name for name in (RUNS, REPORT) if (folder / name).exists()]
    if path.exists() and path.read_bytes() not in (b"", text.encode()):
        foreign.append(SCENARIO)
    if foreign:
        raise InputError(f"{folder}: holds a {foreign[0]} that is not a campaign's; choose another")
    path.write_text(text, encoding="utf-8")
    _describe(folder, plan, __version__, [(0, __version__)])


def _describe(folder: Path, plan: Plan, first_version: object, releases: Releases) -> None:
    description = {"campaign_format": CAMPAIGN_FORMAT, "version": first_version, **_identity(plan)}
    description["releases"] = releases
    draft = folder / f"{_DESCRIPTION}.part"
    draft.write_text(json.dumps(description, indent=1) + "\n")
    draft.replace(folder / _DESCRIPTION)


def _read_description(folder: Path) -> dict[str, Any]:
    try:
        description = dict(json.loads((folder / _DESCRIPTION).read_text()))
        is_newer = description["campaign_format"] > CAMPAIGN_FORMAT
        version = str(description.get("version"))
        releases = description.get("releases", [(0, _FLOWN_IN_FORMAT_1.get(version, version))])
        description["releases"] = [(int(first), str(name)) for first, name in releases]
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"{folder / _DESCRIPTION}: is damaged: {error}") from error
    if is_newer:
        raise InputError(f"{folder}: its format is newer than this release reads")
    return description


def _check_same(folder: Path, plan: Plan, description: dict[str, Any]) -> None:
    stored: Scenario = load_scenario(folder / SCENARIO)
    differing = [
        key for key in stored.differences(plan.scenario) if stored[key] != plan.scenario[key]
    ]
    differing += [key for key, value in _identity(plan).items() if description.get(key) != value]
    if differing:
        raise InputError(
            f"{folder}: holds another campaign ({differing[0]} differs); choose another"
        )


def _keep_whole_rows(path: Path, names: list[str]) -> int:
    """Cut off a row that a kill left half written. Returns the number of whole ones."""
    header = (",".join(names) + "\n").encode()
    with path.open("a+b") as file:
        file.seek(0)
        lines = size = 0
        for line in file:
            if not line.endswith(b"\n"):
                break
            if not line.startswith(b"%d," % (lines - 1) if lines else header):
                raise InputError(f"{path}: line {lines + 1} is not as the campaign wrote it")
            lines, size = lines + 1, size + len(line)
        file.truncate(size)
        if not lines:
            file.write(header)
    return max(lines - 1, 0)
