"""What an upload must know of the export that is to take it."""

import json
import zlib
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from ..core import layout, stored
from ..core.layout import Build
from ..core.scales import Scales
from ..core.tables import Tables
from ..errors import InputError
from ..scenario import Scenario
from ..scenario.reading.loading import parse_scenario
from .folder import EXPORT_FORMAT, MANIFEST, digest, read_manifest

_FACTS = ("name", "identity", "checksum", "config", "scales", "scenario")


@dataclass(frozen=True, eq=False)
class Exported:
    name: str
    scenario: Scenario
    build: Build
    scales: Scales
    checksum: int  # of the tables in its flash

    @classmethod
    def of(cls, name: str, scenario: Scenario, tables: Tables) -> "Exported":
        return cls(name, scenario, tables.build, tables.scales, tables.checksum)

    @property
    def identity(self) -> int:
        """Exports share it only if they have the same name, tables and layout."""
        return zlib.crc32(f"{self.name} {self.checksum} {self._layout}".encode())

    @property
    def facts(self) -> dict[str, Any]:
        """For the manifest. The scenario stands there too, as scenario.yaml may be edited."""
        facts = {
            "name": self.name,
            "identity": self.identity,
            "checksum": self.checksum,
            "config": self.build.config,
            "scales": asdict(self.scales),
            "scenario": self.scenario.to_yaml(),
        }
        return facts | {"facts_digest": _digest_of(facts)}

    @property
    def _layout(self) -> str:
        structs = (layout.canonical(one).descr for one in (self.build.tables, self.build.memory))
        return json.dumps([stored.CORE, *structs])


def _digest_of(manifest: dict[str, Any]) -> str:
    """A full scale that is wrong would give a board wrong limits, and no board could tell."""
    return digest(json.dumps([manifest[key] for key in _FACTS], sort_keys=True).encode())


def read_export(folder: Path) -> Exported:
    manifest, source = read_manifest(folder), str(folder / MANIFEST)
    try:
        if (written := manifest["export_format"]) < EXPORT_FORMAT:
            raise InputError(
                f"{folder}: release {manifest['version']} wrote it, and its firmware takes no "
                "upload; export and flash it again"
            )
        if written > EXPORT_FORMAT:
            raise InputError(f"{folder}: its format is newer than this release reads")
        if _digest_of(manifest) != manifest["facts_digest"]:
            raise InputError(f"{source}: is damaged, or has been edited; restore the exported one")
        config = {name: int(value) for name, value in manifest["config"].items()}
        if not all(0 <= v <= max(layout.HOST[name], 1) for name, v in config.items()):
            raise ValueError("a size is out of range")
        scenario, scales = parse_scenario(manifest["scenario"], source), manifest["scales"]
        name, checksum = str(manifest["name"]), int(manifest["checksum"])
        exported = Exported(name, scenario, Build(config), Scales.from_json(scales), checksum)
        is_ours = exported.identity == manifest["identity"]
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise InputError(f"{source}: is damaged ({error!r}); restore the exported one") from error
    if not is_ours:
        raise InputError(
            f"{source}: its tables are not laid out as this release's are; "
            f"use release {manifest.get('version')}, which wrote it"
        )
    return exported
