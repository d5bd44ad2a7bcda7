"""Write a scenario's tables for a board that flies an export, to load with no new flash image."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from ..errors import InputError
from .arguments import add_scenario, refuse_overwriting, scenario_from


def add_arguments(parser: ArgumentParser) -> None:
    add_scenario(parser)
    parser.add_argument(
        "--for",
        dest="export",
        type=Path,
        required=True,
        metavar="EXPORT_DIR",
        help="the export that the board flies",
    )
    parser.add_argument("--out", type=Path, required=True, metavar="FILE")


def execute(options: Namespace) -> int:
    from ..embedded.exported import read_export
    from ..embedded.folder import listed_files
    from ..embedded.upload import design_upload

    scenario, exported = scenario_from(options), read_export(options.export)
    refuse_overwriting(options.out, [Path(scenario.source), *listed_files(options.export)])
    if options.out.is_dir():
        raise InputError(f"--out {options.out}: is a folder, and an upload is one file")
    upload = design_upload(scenario, exported)
    options.out.parent.mkdir(parents=True, exist_ok=True)
    options.out.write_bytes(upload.image)
    print(f"Wrote {options.out}: {len(upload.image)} bytes for {exported.name}_load.")
    print(f"Against the export, it changes {', '.join(upload.changed) or 'no key'}.")
    print(f"Once it flies, the output's tables_checksum is 0x{upload.tables.checksum:08x}.")
    return 0
