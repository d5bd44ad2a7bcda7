"""python -m benchmarks.orbit

`cubesat_6u` on the reference orbits, and the memory of a long flight.
"""

import tracemalloc

import numpy as np

from spacecraft_mpc import simulate
from spacecraft_mpc.space import sky_of
from support.orbits import ORBITS, dump, ground_pass, in_orbit, recovery, reference, with_torquers

from .tables import markdown

_AXES = ((1, 1, 1), (1, 0, 0), (0, 1, 0), (0, 0, 1))
_REVOLUTION = 5580  # s


def figures(name: str) -> dict[str, str]:
    table, sky = reference(name)[1], sky_of(in_orbit(name, 6000))
    position, field = (
        np.linalg.norm(track(table["t"]) - [table[prefix + axis] for axis in "xyz"], axis=0).max()
        for track, prefix in ((sky.position, "r"), (sky.field, "b"))
    )
    recoveries = [recovery(name, axis) for axis in _AXES]
    return {
        "Position and field against the reference": f"{position:.2f} m, {1e9 * field:.1f} nT",
        "A pass: time to 0.1°, and worst error": "{:.1f} s, {:.0e}°".format(*ground_pass(name)),
        "Wheels from 80% to 10%, and worst error": "{:.0f} s, {:.0e}°".format(*dump(name)),
        "From 50°/s, about four axes": f"{min(recoveries):.0f} to {max(recoveries):.0f} s",
    }


def high_recovery(altitude: float) -> str:
    circle = {"orbit": {"tle": None, "altitude": altitude, "inclination_deg": 98.0}}
    times = [recovery("sso", axis, 16_000, **circle) for axis in _AXES]
    return f"{min(times):.0f} to {max(times):.0f} s"


def memory(revolutions: int) -> list[str]:
    scenario = with_torquers(
        "iss", revolutions * _REVOLUTION, **{"reference.pointing.target": "nadir"}
    )
    tracemalloc.start()
    flight = simulate(scenario)
    peak, own = tracemalloc.get_traced_memory()[1], sum(v.nbytes for v in vars(flight).values())
    tracemalloc.stop()
    return [f"{size / 1e6:.1f}" for size in (peak, own, peak - own)]


if __name__ == "__main__":
    columns = [figures(name) for name in ORBITS]
    print(markdown(["", *ORBITS], ([row, *(c[row] for c in columns)] for row in columns[0])))
    heights = ([f"{km} km", high_recovery(1e3 * km)] for km in (600, 700, 800))
    print(markdown(["A polar circle", "From 50°/s"], heights))
    rows = ([count, *memory(count)] for count in (1, 10))
    print(markdown(["Orbits", "Peak, MB", "The trajectory", "All else"], rows))
