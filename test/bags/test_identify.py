import numpy as np
import pytest

from spacecraft_mpc import load_scenario, measure, simulate
from support import stranger
from support.rigs import survey
from support.stranger import record_as_stranger
from support.tools import DATA, command


@pytest.fixture
def identify(cli, tmp_path):
    """Flies one scenario, and fits another to the bag. Returns the result, and what was printed."""

    def run(flown, believed):
        bag, given, out = (tmp_path / name for name in ("bag", "given.yaml", "fitted.yaml"))
        given.write_text(believed.to_yaml())
        record_as_stranger(flown, bag)
        status, output, error = cli("identify", bag, "--scenario", given, "--out", out)
        assert status == 0, error
        return load_scenario(out), output

    return run


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_150_seconds_of_a_strangers_slews_show_inertia_lag_delay_and_friction(seed, identify):
    flown, believed = survey(seed)
    fitted, output = identify(flown, believed)
    truth = flown.true_spacecraft.inertia
    assert np.linalg.norm(fitted.spacecraft.inertia - truth) < 0.02 * np.linalg.norm(truth), output
    assert fitted["sensors.delay"] == flown["plant.delay"], output
    lags = flown["plant.wheel_time_constant"]
    assert np.median(fitted["wheels.time_constant"]) == pytest.approx(lags[0], rel=0.2), output
    drag = np.divide(fitted["wheels.coulomb_friction"], flown["wheels.coulomb_friction"])
    assert np.median(drag) == pytest.approx(1, rel=0.25), output
    assert not any(fitted["plant.imbalance"])


def test_the_imbalance_of_an_air_bearing_is_found(identify):
    turns = {"times": [20, 40, 60, 80], "rpy_deg": [-20, 0, 0, 0, 20, 0, 0, -20, 0, 20, 0, 60]}
    flown = load_scenario("air_bearing", {"reference.waypoints": turns, "simulation.duration": 100})
    fitted, _ = identify(flown, flown.replace({"plant.imbalance": None}))
    assert fitted["plant.imbalance"] == pytest.approx(flown["plant.imbalance"], rel=0.05)


def test_a_turntable_under_speed_commands_shows_its_one_moment_and_its_lag(identify):
    gentle = {"wheels.command": "speed", "governor.torque_fraction": 0.4}
    flown = load_scenario("turntable", gentle | {"wheels.time_constant": 0.1})
    wrong = {"spacecraft.inertia": [0.03, 0.03, 0.04], "wheels.time_constant": 0}
    fitted, output = identify(flown, flown.replace(wrong))
    assert fitted.spacecraft.inertia[2, 2] == pytest.approx(0.025, rel=0.005)
    assert fitted["wheels.time_constant"] == pytest.approx([0.1], rel=0.2)
    assert fitted["wheels.coulomb_friction"] == flown["wheels.coulomb_friction"]
    assert "hides its wheel's friction" in output


@pytest.mark.parametrize("yaw", [0.0, 1.5], ids=["at-rest", "about-z"])
def test_what_a_flight_did_not_excite_is_left_alone(yaw, identify):
    turns = {"rpy": [0, 0, yaw], "waypoints": {"times": [30], "rpy": [0, 0, 0]}}
    believed = load_scenario("identification", {"reference": turns, "simulation.duration": 60})
    fitted, output = identify(believed, believed)
    assert fitted.spacecraft.inertia[0, 0] == 0.11
    assert fitted.spacecraft.inertia[2, 2] == pytest.approx(0.055 if yaw else 0.05, rel=0.01)
    assert "spacecraft.inertia xx 0.11 not excited" in " ".join(output.split())


def test_a_dead_wheel_spoils_no_other_value(identify):
    believed = load_scenario("identification")
    flown = believed.replace({"faults.wheel_failure": {"wheel": 3, "time": 0.0}})
    fitted, _ = identify(flown, believed)
    assert fitted["wheels.time_constant"] == pytest.approx([0.15, 0.15, 0, 0.15], rel=0.1)
    assert fitted.spacecraft.inertia == pytest.approx(flown.true_spacecraft.inertia, abs=1e-3)


def test_a_gyro_in_degrees_is_refused_by_name(cli, tmp_path, monkeypatch):
    honest = stranger.imu_message
    monkeypatch.setattr(stranger, "imu_message", lambda t, q, w: honest(t, q, np.degrees(w)))
    bag = record_as_stranger(load_scenario("cubesat_6u"), tmp_path / "bag")
    status, _, error = cli("identify", bag, "--scenario", "cubesat_6u")
    assert (status, "rad/s" in error) == (2, True)


def test_fly_gently_identify_and_fly_fast(cli, tmp_path):
    pytest.importorskip("rclpy", reason="needs ROS 2")
    assert command("run", "identification", "--out", tmp_path / "gentle").returncode == 0
    assert cli("identify", tmp_path / "gentle", "--out", tmp_path / "fitted.yaml")[0] == 0
    fast = {"governor.torque_fraction": None, "simulation.duration": 24}
    before, after = (load_scenario(s, fast) for s in ("identification", tmp_path / "fitted.yaml"))
    before, after = (measure(scenario, simulate(scenario)) for scenario in (before, after))
    assert after.overshoot < 0.005 < before.overshoot
    assert after.settling_time < before.settling_time


def test_a_released_bag_is_read_and_no_file_is_lost(cli, tmp_path):
    bag, out = DATA / "formats/1/flights/wheel_failure.mcap.zstd", tmp_path / "mine.yaml"
    out.write_text("mine")
    status, _, error = cli("identify", bag, "--out", out)
    assert (status, "--force" in error, out.read_text()) == (2, True, "mine")
    assert cli("identify", bag, "--out", out, "--force")[0] == 0
    known = load_scenario("wheel_failure").spacecraft.inertia
    assert load_scenario(out).spacecraft.inertia == pytest.approx(known, abs=5e-4)
    status, _, error = cli("identify", bag.with_name("wall.mcap.zstd"))
    assert (status, "a fit needs 50" in error) == (2, True)
