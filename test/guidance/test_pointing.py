import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from spacecraft_mpc import simulate
from spacecraft_mpc.guidance.targets import Targets
from spacecraft_mpc.space import sky_of
from support.orbits import ground_pass, in_orbit, reference
from support.spacecraft import errors


def pointed(scenario, times):
    target = Targets([scenario]).over(times)
    turns = Rotation.from_quat(target.attitude[..., 0].T)
    return turns, target.rate[..., 0].T, target.acceleration[..., 0].T


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def assert_exact_derivatives(scenario, times):
    (before, slower, _), (_, rate, acceleration), (after, faster, _) = (
        pointed(scenario, times + shift) for shift in (-1e-3, 0.0, 1e-3)
    )
    assert (before.inv() * after).as_rotvec() / 2e-3 == pytest.approx(rate, abs=1e-7)
    assert (faster - slower) / 2e-3 == pytest.approx(acceleration, abs=1e-6)


@pytest.mark.parametrize(
    ("first", "second"),
    [("nadir", "velocity"), ("sun", "nadir"), ("site", "sun"), ("velocity", "normal")],
)
def test_both_axes_point_as_scipy_aligns_them_with_exact_rates(first, second):
    table, axes = reference("iss")[1], {"axis": [1, 2, -1], "second_axis": [0, 1, 1]}
    r, v, sun, site = (
        np.column_stack([table[p + x] for x in "xyz"]) for p in ("r", "v", "sun_", "site_")
    )
    sky = {"nadir": -r, "velocity": v, "sun": sun, "site": site - r, "normal": np.cross(r, v)}
    pointing = {"target": first, "second_target": second} | axes
    scenario = in_orbit("iss", 6000, **{"reference.pointing": pointing})
    turns, _, _ = pointed(scenario, table["t"])
    body = unit(np.array(list(axes.values()), float))
    for turn, *seen in zip(turns, unit(sky[first]), unit(sky[second]), strict=True):
        if np.linalg.norm(np.cross(*seen)) > 0.2:
            expected, _ = Rotation.align_vectors(seen, body, weights=[1e6, 1])
            assert (turn.inv() * expected).magnitude() < 2e-4
    assert_exact_derivatives(scenario, table["t"] + 3.0)


@pytest.mark.parametrize("aside", [0.0, 1e-4, -2e-3])
def test_a_pass_straight_overhead_is_smooth_and_is_tracked(aside):
    # On the equator, a site that the orbit passes over within the first 600 s.
    pointing = {"target": "site", "second_target": "nadir"}
    orbit = {"tle": None, "altitude": 4e5, "start": "2026-03-20T12:00"}
    scenario = in_orbit("iss", 700, orbit=orbit, **{"reference.pointing": pointing})
    site = {"latitude": aside, "longitude": 0.45, "altitude": 0}
    scenario = scenario.replace({"reference.pointing.site": site})
    times = np.arange(1.0, 700.0, 0.25)
    assert np.degrees(sky_of(scenario).elevation(times).max()) > 85
    turns, rate, acceleration = pointed(scenario, times)
    assert turns.apply([0, 0, 1]) == pytest.approx(
        unit(sky_of(scenario).to_site(times).T), abs=1e-9
    )
    assert np.abs(rate).max() < 0.12
    assert np.abs(np.diff(acceleration, axis=0)).max() < 1e-3
    assert_exact_derivatives(scenario, times)
    flight = simulate(scenario)
    assert np.degrees(errors(flight)[flight.time > 60].max()) < 0.002


@pytest.mark.parametrize(("name", "seconds", "degrees"), [("iss", 16, 0.0018), ("sso", 30, 0.001)])
def test_a_site_is_acquired_and_tracked_better_than_by_either_tuning_of_basilisk(
    name, seconds, degrees
):
    acquired, worst = ground_pass(name)
    assert acquired < seconds
    assert worst < degrees


@pytest.mark.parametrize("times", [[40, 80], [0, 40, 80]])
def test_a_timeline_goes_from_mode_to_mode(times):
    pointing = {"target": ["sun", "nadir", "velocity"], "times": times, "second_target": "velocity"}
    scenario = in_orbit("sso", 120, **{"reference.pointing": pointing})
    flight, sky = simulate(scenario), sky_of(scenario)
    for name, row in zip(pointing["target"], (199, 399, 600), strict=True):
        towards = unit(sky.towards(name, flight.time[row, None])[:, 0])
        assert Rotation.from_quat(flight.attitude[row]).apply([0, 0, 1]) == pytest.approx(
            towards, abs=1e-5
        )


@pytest.mark.parametrize("source", ["sun", "nadir", "velocity"])
def test_a_cone_that_follows_the_sky_pushes_the_instrument_aside(source):
    scenario = in_orbit("iss", 3000)
    sky = sky_of(scenario)
    body = sky.towards(source, np.array([1500.0]))[:, 0]
    cone = {"body": unit(body), "source": source, "angle": 0.4}
    flight = simulate(scenario.replace({"constraints.keep_out": cone}))
    towards = unit(sky.towards(source, flight.time).T)
    apart = np.arccos(
        (Rotation.from_quat(flight.attitude).apply(unit(body)) * towards).sum(axis=1).clip(max=1)
    )
    assert 0.4 < apart[flight.time > 20].min() < 0.42
