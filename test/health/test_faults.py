"""Failed wheels, problems with no feasible answer, and changes in flight."""

from itertools import islice

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from spacecraft_mpc import InputError, load_scenario, simulate
from spacecraft_mpc.core.status import GovernorStatus, Status
from spacecraft_mpc.flight.assembly import create_computer
from spacecraft_mpc.model.signals import Reference, State
from spacecraft_mpc.simulation.blocks import as_blocks
from spacecraft_mpc.simulation.flying import record
from spacecraft_mpc.simulation.loop import Loop
from support.spacecraft import assert_within_limits, errors, lasting, random_spacecraft


def fly_with(scenario, events):
    """Calls each event with the loop, just after the step that is its key."""
    loop = Loop([scenario])

    def samples():
        for step, sample in enumerate(loop):
            yield sample
            events.get(step, lambda _: None)(loop)

    return record(scenario, as_blocks(samples(), 64))


def assert_survives_failure(scenario, wheel, time):
    flight = simulate(
        scenario.replace({"faults.wheel_failure": {"wheel": wheel + 1, "time": time}})
    )
    assert_within_limits(scenario, flight)
    assert not flight.failed_wheels[flight.time <= time].any()
    assert set(flight.failed_wheels) == {0, 1 << wheel}
    assert flight.status[-1] == Status.WHEEL_FAILED
    assert errors(flight)[-1] < 2e-5


@pytest.mark.parametrize("wheel", range(4))
@pytest.mark.parametrize(
    "options",
    [{}, {"controller.flight.failure_tables": True}, {"controller.arithmetic": "float"}],
    ids=["pinned", "tables", "float"],
)
def test_the_cubesat_finishes_its_slew_without_any_one_wheel(wheel, options):
    assert_survives_failure(load_scenario("cubesat_6u", options), wheel, time=5.0)


@pytest.mark.parametrize("wheels", range(4, 9))
def test_any_array_finishes_without_its_busiest_wheel(wheels):
    scenario = lasting(random_spacecraft(10 + wheels, wheels), slews=5, periods=200)
    busiest = np.abs(
        simulate(lasting(scenario, 0, 2)).torque[0] / scenario.spacecraft.max_torque
    ).argmax()
    assert_survives_failure(scenario, int(busiest), time=0.0)


def test_a_failure_is_found_through_noise_and_its_torque_ramps_down():
    sensors = {"wheel_speed_noise_rpm": 5, "delay": 1, "attitude_noise": 1e-5}
    scenario = load_scenario("wheel_failure", {"sensors": sensors, "wheels.max_torque_rate": 4e-3})
    commands = [sample.command for sample in Loop([scenario])]
    torque = np.array([command.torque[1, 0] for command in commands])
    assert (commands[-1].failed_wheels[0], torque[-1]) == (0b10, 0.0)
    assert np.abs(np.diff(torque)).max() <= 4e-3 * scenario.period


def test_detection_can_be_switched_off():
    scenario = load_scenario("wheel_failure", {"controller.flight.detect_failures": False})
    assert not simulate(scenario).failed_wheels.any()


@pytest.mark.parametrize("arithmetic", ["fixed", "float"])
def test_losing_an_axis_is_reported_and_the_slew_ends_once_it_is_back(arithmetic):
    outage = {"faults.wheel_failure": {"wheel": 1, "time": 2, "duration": 10}}
    scenario = load_scenario("cubesat_3u", outage | {"controller.arithmetic": arithmetic})
    flight = simulate(scenario)
    assert_within_limits(scenario, flight)
    assert flight.status[100] & Status.UNDERACTUATED
    assert (flight.status[-1], flight.failed_wheels[-1]) == (0, 0)
    assert errors(flight)[-1] < 2e-5


def test_full_wheels_are_reported_and_pointing_returns_when_they_empty():
    loaded = {"plant.external_torque": [3e-4, 0, 0], "reference.rpy": [0, 0, 0]}
    scenario = load_scenario("cubesat_3u", loaded | {"simulation.duration": 80})

    def push(torque):
        return lambda loop: loop.plant.external_torque.__setitem__(0, torque)

    flight = fly_with(scenario, {280: push(-3e-4), 450: push(0.0)})
    assert_within_limits(scenario, flight)
    assert flight.status[270] & Status.WHEELS_FULL
    assert flight.governor_status[270] & GovernorStatus.MOMENTUM_FULL
    assert errors(flight).max() > 0.1
    assert (flight.status[-1], flight.governor_status[-1], flight.failed_wheels.max()) == (0, 0, 0)
    assert errors(flight)[-1] < 2e-5


@pytest.mark.parametrize(
    ("start", "flag"),
    [
        ({"initial.wheel_speeds": [700, -700, 700, -700]}, Status.WHEEL_OVERSPEED),
        ({"initial.rate": [0.2, 0, 0], "constraints.max_rate": 0.1}, Status.RATE_EXCEEDED),
    ],
)
def test_a_start_beyond_a_limit_is_named_and_undone(start, flag):
    flight = simulate(load_scenario("cubesat_6u", start | {"simulation.duration": 100}))
    assert flight.status[0] & flag
    assert not np.any(flight.status[60:] & flag)
    assert np.abs(flight.torque).max() <= 2e-3
    assert errors(flight)[-1] < 2e-5


def test_a_target_outside_the_zone_is_approached_and_named_until_it_moves_inside():
    changes = {
        "constraints.max_rpy": 0.5,
        "initial.rpy": [0, 0.6, 0],
        "reference.rpy": [1.0, 0.1, 0.0],
        "reference.waypoints": {"times": [30], "rpy": [0.2, 0.1, 0.0]},
    }
    flight = simulate(load_scenario("cubesat_3u", changes))
    rpy = Rotation.from_quat(flight.attitude).as_euler("xyz")
    assert flight.governor_status[0] & GovernorStatus.OUTSIDE_ZONE
    assert flight.governor_status[290] == GovernorStatus.TARGET_OUTSIDE_ZONE
    assert rpy[290] == pytest.approx([0.49, 0.1, 0.0], abs=1e-4)
    assert rpy[:, 0].max() < 0.5
    assert flight.governor_status[-1] == 0
    assert errors(flight)[-1] < 2e-5


@pytest.mark.parametrize("name", ["cubesat_6u", "all_constraints"])
@pytest.mark.parametrize("arithmetic", ["fixed", "float"])
def test_no_measurement_yields_a_torque_that_is_not_finite_or_over_the_limit(name, arithmetic):
    scenario = load_scenario(name, {"controller.arithmetic": arithmetic})
    controller, rng = create_computer(scenario, runs=50), np.random.default_rng(0)

    def draw(*shape):
        odd = rng.choice([np.nan, np.inf, -np.inf, 0.0, 1e300, -1e9, 1e-300], (*shape, 50))
        return np.where(rng.uniform(size=(*shape, 50)) < 0.03, odd, rng.normal(size=(*shape, 50)))

    def attitudes():
        with np.errstate(all="ignore"):
            quaternions = draw(4)
            return quaternions / np.linalg.norm(quaternions, axis=0)

    last, rate = 0.0, np.array(scenario["wheels.max_torque_rate"] or [np.inf])[:, None]
    for _ in range(10):
        state = State(attitudes(), draw(3), draw(scenario.wheel_count))
        command = controller.control(state, Reference(attitudes(), draw(3), draw(3, 5)))
        assert np.all(np.abs(command.torque) <= scenario.spacecraft.max_torque[:, None])
        invalid = np.isnan(state.wheel_speeds).any(axis=0)
        assert np.all(command.status[invalid] & Status.INVALID_INPUT)
        fallen = np.maximum(np.abs(last) - rate * scenario.period, 0.0) + 0.0 * command.torque
        assert np.abs(command.torque[:, invalid]) == pytest.approx(fallen[:, invalid], abs=1e-8)
        last = command.torque


def test_new_limits_and_inertia_take_over_between_two_steps():
    scenario = load_scenario("wheel_failure", {"plant.inertia": [0.15, 0.11, 0.06]})
    changed = scenario.replace(
        {"wheels.max_torque": 1e-3, "spacecraft.inertia": [0.15, 0.11, 0.06]}
    )

    def swap(loop):
        loop.computer.activate(create_computer(changed))

    flight = fly_with(scenario, {30: swap})
    assert np.abs(flight.torque[30]).max() > 1.9e-3
    assert np.abs(flight.torque[31:]).max() <= 1e-3
    assert set(flight.failed_wheels[30:]) == {0b10}
    assert errors(flight)[-1] < 2e-5


def test_a_change_that_admits_no_controller_leaves_the_old_one_flying():
    scenario = load_scenario("rest_to_rest")

    def attempt(loop):
        with pytest.raises(InputError, match=r"wheels\.inertia"):
            loop.computer.activate(create_computer(scenario.replace({"wheels.inertia": 1000})))

    assert np.array_equal(fly_with(scenario, {5: attempt}).torque, simulate(scenario).torque)


def test_the_preview_makes_the_controller_act_before_the_reference_does():
    scenario = load_scenario("large_slew", {"reference.rpy": [0, 0, 0]})
    [sample] = islice(Loop([scenario]), 1)
    coming = sample.reference.acceleration.copy()
    coming[0, 1:] = 1.5 / 3000  # beyond the wheel's 1 N m, from the next period on
    reference = Reference(sample.reference.attitude, sample.reference.rate, coming)
    assert not sample.command.torque.any()
    assert create_computer(scenario).control(sample.state, reference).torque[0, 0] < -0.1
