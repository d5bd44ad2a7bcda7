"""cubesat_6u on the reference orbits, and the figures that are asked of it there."""

import json

import numpy as np

from spacecraft_mpc import load_scenario, simulate
from support.spacecraft import errors
from support.tools import DATA

ORBITS = ("iss", "sso")


def reference(name):
    """An orbit's description, and its table."""
    path = DATA / "orbit" / f"{name}.json"
    return json.loads(path.read_text()), np.genfromtxt(
        path.with_suffix(".csv"), delimiter=",", names=True
    )


def in_orbit(name, duration, **changes):
    about = reference(name)[0]
    site = {key.removesuffix("_m"): value for key, value in about["site"].items() if key != "datum"}
    orbit = {"tle": about["tle"], "start": about["start_utc"]}
    given = {"orbit": orbit, "reference.pointing.site": site, "reference.rpy": [0, 0, 0]}
    return load_scenario("cubesat_6u", given | {"simulation.duration": duration}).replace(changes)


def with_torquers(name, duration, **changes):
    return in_orbit(name, duration, **{"magnetorquers.max_dipole": 0.4} | changes)


def last_time_above(flight, values, limit):
    return flight.time[np.flatnonzero(values > limit)[-1]]


def ground_pass(name):
    """The seconds to acquire the site to 0.1 degree, and the worst error in the pass in degrees."""
    flight = simulate(in_orbit(name, 1100, **{"reference.pointing.target": "site"}))
    (rise, fall), error = reference(name)[0]["pass"]["rise_set_0deg_s"], np.degrees(errors(flight))
    return last_time_above(flight, error, 0.1), error[
        (flight.time > rise) & (flight.time < fall)
    ].max()


def dump(name):
    """The seconds from 80% to 10% of every wheel's speed, and the worst error in degrees."""
    scenario = with_torquers(name, 7000, **{"initial.wheel_speeds_rpm": 4800})
    flight = simulate(scenario)
    fullest = np.abs(flight.wheel_speeds / scenario.spacecraft.max_speed).max(axis=1)
    return flight.time[np.argmax(fullest <= 0.1)], np.degrees(errors(flight).max())


def recovery(name, axis, duration=10_000, **changes):
    """The seconds from 50 degrees a second to Sun pointing, with every wheel under 15%."""
    tumble = {"initial.rate_deg": 50 * np.array(axis) / np.linalg.norm(axis)}
    scenario = with_torquers(name, duration, **tumble, **{"reference.pointing.target": "sun"})
    flight = simulate(scenario.replace(changes))
    assert not flight.failed_wheels.any()
    fullest = np.abs(flight.wheel_speeds / scenario.spacecraft.max_speed).max(axis=1)
    return last_time_above(flight, np.maximum(fullest / 0.15, errors(flight) / 1e-3), 1.0)
