"""The sky against Skyfield, DE421 and pyIGRF14; and orbits as people write them."""

import sys

import numpy as np
import pytest

from spacecraft_mpc import load_scenario, simulate
from spacecraft_mpc.space import sky_of
from spacecraft_mpc.space.sky import STRETCH
from support.orbits import ORBITS, in_orbit, reference
from support.tools import call

FIRST, SECOND = reference("iss")[0]["tle"]


def circle(**orbit):
    return load_scenario("cubesat_6u", {"orbit": {"altitude": 5e5} | orbit})


@pytest.mark.parametrize("name", ORBITS)
def test_position_sun_field_site_eclipses_and_passes(name):
    (about, table), sky = reference(name), sky_of(in_orbit(name, 6000))
    time = table["t"]

    def misfit(ours, prefix):
        return np.linalg.norm(ours - [table[prefix + axis] for axis in "xyz"], axis=0).max()

    assert misfit(sky.position(time), "r") < 0.05
    assert misfit(sky.position(time, 1), "v") < 0.05  # SGP4's own is not quite the derivative
    assert misfit(sky.field(time), "b") < 1e-9
    assert misfit(sky.to_site(time) + sky.position(time), "site_") < 50
    assert misfit(sky.to_sun(time) / np.linalg.norm(sky.to_sun(time), axis=0), "sun_") < 1e-7
    for event in about["eclipse_events"]:
        dark = sky.is_eclipsed(event["t"] + np.array([-0.1, 0.1])).tolist()
        assert dark == [event["event"] == "leave", event["event"] == "enter"]
    rise_and_set = np.array(about["pass"]["rise_set_10deg_s"])
    assert np.degrees(sky.elevation(rise_and_set)) == pytest.approx(10, abs=0.01)


def test_stretches_meet_without_a_step():
    sky, around = sky_of(in_orbit("iss", 6000)), STRETCH + np.array([-1e-9, 0.0])
    for derivative, tolerance in enumerate([1e-4, 1e-5, 1e-5, 1e-6]):
        assert np.ptp(sky.position(around, derivative), axis=1).max() < tolerance


def test_a_circle_is_keplers_and_may_cross_the_pole():
    sky = sky_of(circle(inclination_deg=90, raan_deg=90, phase_deg=30))
    radius, time = 6878137.0, np.arange(0.0, 6000.0, 7.0)
    along = np.radians(30) + np.sqrt(3.986004418e14 / radius**3) * time
    expected = radius * np.array([0 * along, np.cos(along), np.sin(along)])
    assert sky.position(time) == pytest.approx(expected, abs=1e-3)
    assert np.all(np.abs(np.linalg.norm(sky.field(time), axis=0) - 3.5e-5) < 2e-5)


@pytest.mark.parametrize(
    "pasted",
    [
        ["ISS (ZARYA) 1", FIRST, SECOND],
        f"0 ISS\r\n{FIRST}  \r\n  {SECOND}\r\n",
        [" ".join(FIRST.split()), SECOND.replace(" ", "\N{NO-BREAK SPACE}")],
        f"ISS {FIRST} {SECOND}",
    ],
    ids=["name", "block", "spaces", "folded"],
)
def test_a_pasted_tle_just_works(pasted):
    assert in_orbit("iss", 1, **{"orbit.tle": pasted})["orbit.tle"] == (FIRST, SECOND)


@pytest.mark.parametrize(
    ("column", "text"), [(9, "TBA     "), (9, "26999  A"), (44, " " * 8), (50, " "), (62, " ")]
)
def test_so_does_one_with_the_blanks_that_catalogues_leave(column, text):
    line = FIRST[:column] + text + FIRST[column + len(text) : -1]
    line += str(sum(int(c) if c.isdigit() else c == "-" for c in line) % 10)
    odd, usual = (in_orbit("iss", 1, **{"orbit.tle": [first, SECOND]}) for first in (line, FIRST))
    assert simulate(odd.replace({})).position == pytest.approx(simulate(usual).position)


def test_passes_are_listed_and_pointing_through_the_earth_draws_a_warning(cli, tmp_path):
    scenario = in_orbit("iss", 1100, **{"reference.pointing.target": "site"})
    (tmp_path / "in.yaml").write_text(scenario.to_yaml())
    rise, fall = reference("iss")[0]["pass"]["rise_set_0deg_s"]
    span = f"{np.ceil(rise / 5) * 5:.0f} to {fall // 5 * 5:.0f} s"
    _, printed, error = cli("simulate", tmp_path / "in.yaml")
    assert (f"ground passes     {span}" in printed, error) == (True, "")
    _, printed, error = cli("simulate", tmp_path / "in.yaml", "--set", "simulation.duration=10")
    assert "below the horizon from 0 to 10 s" in error
    assert f"the next pass is from {span}" in error


@pytest.mark.parametrize(
    "date",
    [
        *("2026-12-11T03:45:00Z", "2026-12-11 03:45", "2026-12-11T03:45:00.000+00:00"),
        *("2026-12-11t05:45:00+02:00", "2026/12/11 03:45:00 UTC", "11 Dec 2026 03:45:00.000"),
        *("20261211T034500Z", "2026-345T03:45:00", "December 11, 2026 3:45 am GMT"),
        *("2026-12-11 04:45 UTC+1", "2026-12-11 05:45 GMT +02:00", "2026-12-11 02:45 UTC -1"),
        *("2026-12-11T03-45-00", "2026-12-11 03-45", "2026-12-11 03:45 utc", "2026/345 03:45"),
        *("2026-12-11 03:45 (UTC)", "11 Dec 2026 03:45:00.000 UTCG", "2026:345:03:45:00"),
        *("2026-12-11T03:45UT", "2026-12-10T22:45:00-05:00"),
    ],
)
def test_so_do_the_usual_dates(date):
    assert circle(start=date)["orbit.start"] == "2026-12-11T03:45:00Z"


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (f"orbit.tle=['{FIRST[:-1]}8', '{SECOND}']", "line 1 has the checksum 8, but sums to 9"),
        (f"orbit.tle=['{FIRST}', '{SECOND[:50]}']", "line 2 is missing, cut short"),
        (f"orbit.tle=['{FIRST}', '{reference('sso')[0]['tle'][1]}']", "different satellites"),
        ("orbit.start=2045-01-01", "orbit.tle: the orbit has decayed by 20"),
        ("orbit.start=soon", "orbit.start: 'soon' is not a date"),
        ("orbit.start=11/12/2026", "could mean more than one day"),
        ("orbit.start=26-12-15", "could mean more than one day"),
        ("orbit.start=2026-366", "is not a date"),
        ("orbit.start=December 2026", "could mean more than one day"),
        ("orbit.start=2026-12-11 03:45 PST", "is not a date in UTC"),
        ("orbit.altitude=4e5", "give either this or orbit.tle"),
        ("orbit.altitude=500", "must be from 100000"),
        ("plant.imbalance=[0,0,1e-3]", "cannot go with an orbit"),
        ("reference.pointing.target=[sun, nadir, sun]", "times: has 0 values for 3 targets"),
        ("reference.pointing={target: sun, second_target: sun}", "must differ"),
        ("reference.pointing={target: sun, second_axis: [0, 0, -2]}", "must not lie along"),
        ("reference.pointing={target: site, site: {latitude: null}}", "latitude: is needed"),
        ("magnetorquers.max_dipole=[1, 1]", "has 2 values for 3 torquers"),
    ],
    ids=lambda value: value[-24:],
)
def test_what_cannot_be_flown_exits_with_2_and_the_cause(cli, tmp_path, change, words):
    (tmp_path / "in.yaml").write_text(in_orbit("iss", 1).to_yaml())
    status, _, error = cli("simulate", tmp_path / "in.yaml", "--set", change)
    assert (status, words in error) == (2, True), error


@pytest.mark.parametrize(
    "key",
    [
        "magnetorquers.max_dipole=1",
        "reference.pointing.target=sun",
        "constraints.keep_out.source=sun",
    ],
)
def test_what_needs_an_orbit_says_so(cli, key):
    status, _, error = cli("simulate", "sun_avoidance", "--set", key)
    assert (status, "needs an orbit" in error) == (2, True)


def test_a_far_start_draws_a_warning_and_flies(capsys):
    late = in_orbit("sso", 1, **{"orbit.start": "2031-01-01"})
    assert ["days after the TLE's epoch" in late.warnings[0], "IGRF" in late.warnings[1]] == [
        True
    ] * 2
    assert np.isfinite(simulate(late).field).all()
    assert capsys.readouterr().out == ""
    assert not in_orbit("sso", 1).warnings


def test_a_flight_with_no_orbit_imports_none_of_its_libraries():
    program = (
        "import sys; from spacecraft_mpc.cli.main import main; main(['simulate', 'sun_avoidance']);"
        "print('unused:', {'sgp4', 'erfa', 'ppigrf', 'pandas'}.isdisjoint(sys.modules))"
    )
    assert "unused: True" in call(sys.executable, "-c", program)
