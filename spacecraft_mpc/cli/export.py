"""Write a scenario's whole loop as a C library."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from .arguments import add_scenario, scenario_from


def add_arguments(parser: ArgumentParser) -> None:
    add_scenario(parser)
    parser.add_argument("--out", type=Path, required=True, metavar="DIR")
    parser.add_argument("--name", help="prefix of the C functions; default: from the scenario's")
    parser.add_argument("--force", action="store_true", help="replace files that were edited")


def execute(options: Namespace) -> int:
    from ..embedded.export import export

    scenario = scenario_from(options)
    result = export(scenario, options.out, options.name, options.force)
    size = result.tables.build.tables.itemsize
    print(f"Wrote {options.out / result.name}.h and its library: {size} bytes of tables.")
    print("example/ builds with CMake, self_test/ checks a build, and firmware/ flies on a board.")
    for index, source in enumerate(scenario.cones.sources):
        if source != "fixed":
            print(f"Firmware must give the {source}'s direction in cone_direction[{index}].")
    if scenario.plans_paths:
        print(
            "The planner stays on the host, so this flies as --set governor.path=eigenaxis does,\n"
            "unless you feed it a slew from `spacecraft-mpc plan`."
        )
    return 0
