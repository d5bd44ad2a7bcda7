import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from spacecraft_mpc import load_scenario
from spacecraft_mpc.guidance.live import LiveTargets, Path
from spacecraft_mpc.guidance.targets import Targets

SECOND = 10**9
SWINGING = Targets([load_scenario("sinusoid", {"reference.sinusoid.amplitude": [1.0, 0.8, 2.0]})])


def rotation(target):
    return Rotation.from_quat(target.attitude[:, 0])


def assert_consistent(target_at, time, tolerance):
    """The rate and the acceleration are the derivatives of the attitude."""
    before, now, after = (target_at(time + offset) for offset in (-1e-3, 0.0, 1e-3))
    turn = (rotation(before).inv() * rotation(after)).as_rotvec()
    assert now.rate[:, 0] == pytest.approx(turn / 2e-3, abs=1e-8)
    assert now.acceleration == pytest.approx((after.rate - before.rate) / 2e-3, abs=tolerance)


def sampled(times, *parts):
    targets = [SWINGING.at(time) for time in times]
    columns = {name: np.hstack([getattr(t, name) for t in targets]) for name in parts}
    return Path(np.array(times) * SECOND, **columns)


@pytest.mark.parametrize("time", [0.0, 17.0, 95.0])
def test_a_sinusoid_has_exact_rates_and_accelerations(time):
    assert_consistent(SWINGING.at, time, 1e-9)


@pytest.mark.parametrize(("parts", "error"), [(("attitude", "rate"), 5e-5), (("attitude",), 1e-2)])
def test_a_path_joins_its_points(parts, error):
    path = sampled(range(0, 44, 4), *parts)
    for time in (1.0, 18.0, 39.5):
        between = rotation(path.at(int(time * SECOND)))
        assert (between.inv() * rotation(SWINGING.at(time))).magnitude() < error
        assert_consistent(lambda t: path.at(round(t * SECOND)), time, 2e-5)


def test_past_its_end_a_path_keeps_its_rate_and_soon_stops_accelerating():
    about_z = np.array([[0.0], [0.0], [1.0]])
    path = Path(np.array([0]), np.array([[0.0], [0], [0], [1]]), 0.1 * about_z, 0.01 * about_z)
    soon, late = path.at(SECOND), path.at(10 * SECOND)
    assert (soon.rate[2, 0], soon.acceleration[2, 0]) == pytest.approx((0.11, 0.01))
    assert (late.rate[2, 0], late.acceleration[2, 0]) == pytest.approx((0.12, 0.0))
    assert rotation(late).as_rotvec() == pytest.approx([0, 0, 0.22 + 8 * 0.12])


def test_a_path_takes_over_at_its_first_point_and_a_held_attitude_at_once():
    live, held = LiveTargets(), np.array([[0.6], [0], [0], [0.8]])
    for start in (10, 30, 20):  # the last replaces the one that was to come after it
        live.follow(sampled([start], "attitude"))
    assert live.at(9 * SECOND) is None
    for time, start in ((10, 10), (19, 10), (20, 20), (40, 20)):
        assert live.at(time * SECOND).attitude == pytest.approx(SWINGING.at(start).attitude)
    live.follow(sampled([60], "attitude"))
    live.hold(held)
    assert live.at(41 * SECOND).attitude == pytest.approx(held)
    assert live.at(70 * SECOND).attitude == pytest.approx(held)
