import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from spacecraft_mpc import Scenario
from spacecraft_mpc.plant import Plant


def sample(count, seed=0, **settings):
    """Measurements of a spacecraft whose wheel speeds count the steps."""
    plant, states = Plant([Scenario({"sensors": settings, "simulation.seed": seed})]), []
    for step in range(count):
        plant.structs["state"]["wheel_speeds"] = step
        states.append(plant.measure())
    names = ("attitude", "rate", "wheel_speeds")
    return (np.hstack([getattr(state, name) for state in states]).T for name in names)


def test_noise_and_bias_have_the_declared_size():
    attitudes, rates, speeds = sample(
        3000, attitude_noise=1e-3, rate_noise=2e-4, rate_bias=[1e-3, 0, 0], wheel_speed_noise=0.5
    )
    assert Rotation.from_quat(attitudes).as_rotvec().std() == pytest.approx(1e-3, rel=0.05)
    assert rates.std(axis=0) == pytest.approx(2e-4, rel=0.05)
    assert rates.mean(axis=0) == pytest.approx([1e-3, 0, 0], abs=2e-5)
    assert (speeds - np.arange(3000)[:, None]).std() == pytest.approx(0.5, rel=0.05)


def test_delay_and_resolution():
    *_, speeds = sample(8, delay=2, wheel_speed_resolution=3.0)
    assert speeds[:, 0].tolist() == [0, 0, 0, 0, 3, 3, 3, 6]


def test_the_seed_alone_decides_the_noise():
    first, again, other = (list(sample(40, seed, rate_noise=1.0))[1] for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.any(first == other)
