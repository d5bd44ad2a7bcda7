"""A seeded search, on the emulator, for the slowest step."""

from pathlib import Path

from spacecraft_mpc import Scenario
from spacecraft_mpc.design.certificate.work import Work, bound_work
from spacecraft_mpc.embedded.export import export

from .. import cortex_m


def search(scenario: Scenario, folder: Path, climbs: int, moves: int) -> tuple[Work, int, int]:
    """The bound, and the most instructions found for the whole loop and for the controller."""
    tables = export(scenario, folder, "ours").tables
    sources = [Path(__file__).with_name("search.c"), *sorted(folder.glob("*.c"))]
    options = ["-ffreestanding", "-I.", f"-DCLIMBS={climbs}", f"-DMOVES={moves}"]
    lines = cortex_m.run(cortex_m.link([*options, *sources], folder))
    whole_loop, controller = (round(int(x, 16) * cortex_m.INSTRUCTIONS_PER_TICK) for x in lines)
    return bound_work(tables), whole_loop, controller
