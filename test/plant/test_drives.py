"""Drives and bearings against closed forms and conservation laws."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from spacecraft_mpc import load_scenario
from spacecraft_mpc.plant import Plant


def hold(scenario, command, steps):
    """The state after each step."""
    plant, states = Plant([scenario]), []
    for step in range(steps):
        plant.step(np.array(command, float)[:, None], step * scenario.period, scenario.period)
        states.append(plant.state)
    return scenario.period * np.arange(1, steps + 1), states


def turntable(**wheels):
    ideal = {"time_constant": 0, "coulomb_friction": 0, "torque_at_max_speed": None}
    return load_scenario("turntable", {"wheels": ideal | wheels, "initial.wheel_speeds": 0})


def test_a_lagging_torque_turns_the_body_as_its_closed_form_says():
    time, states = hold(turntable(time_constant=0.07), [1e-3], 50)
    lost = 0.07**2 * -np.expm1(-time / 0.07) - 0.07 * time
    angles = [Rotation.from_quat(state.attitude[:, 0]).as_rotvec()[2] for state in states]
    assert angles == pytest.approx(-1e-3 / (0.025 - 8e-5) * (time**2 / 2 + lost), abs=1e-8)


def test_a_falling_torque_brings_the_wheel_up_on_an_exponential():
    scenario = turntable(torque_at_max_speed=1e-3)
    time, states = hold(scenario, [1.0], 400)
    top, response = scenario.spacecraft.max_speed[0], 1 / 8e-5 + 1 / (0.025 - 8e-5)
    expected = top / 0.8 * -np.expm1(-time * 4e-3 / top * response)
    assert [state.wheel_speeds[0, 0] for state in states] == pytest.approx(expected, rel=2e-3)


def test_a_speed_loop_closes_its_gap_as_a_lag_within_its_torque():
    scenario = turntable(command="speed", time_constant=0.1, coulomb_friction=1e-4)
    time, small = hold(scenario, [2.0], 30)
    assert [s.wheel_speeds[0, 0] for s in small] == pytest.approx(-2 * np.expm1(-time / 0.1), 1e-6)
    _, large = hold(scenario, [400.0], 50)
    assert large[-1].wheel_speeds[0, 0] == pytest.approx(4.9e-3 / 8e-5, rel=0.01)


@pytest.mark.parametrize("backend", ["builtin", "basilisk"])
def test_an_unbalanced_table_keeps_its_energy_and_its_momentum_about_the_vertical(backend):
    if backend == "basilisk":
        pytest.importorskip("Basilisk")
    changes = {"initial.rpy_deg": [20, -10, 0], "initial.rate": [0.02, 0.0, 0.1]}
    changes |= {"wheels.coulomb_friction": 0, "simulation.backend": backend}
    scenario = load_scenario("air_bearing", changes | {"plant.imbalance": [1e-3, 0, -5e-3]})
    craft, kept, heights = scenario.spacecraft, [], []
    for state in hold(scenario, [0, 0, 0], 400)[1]:
        turn, rate = Rotation.from_quat(state.attitude[:, 0]), state.rate[:, 0]
        momentum = craft.inertia @ rate + craft.wheel_inertia * state.wheel_speeds[:, 0]
        heights.append(9.80665 * turn.apply([1e-3, 0, -5e-3])[2])
        kept.append([rate @ craft.free_inertia @ rate / 2 + heights[-1], turn.apply(momentum)[2]])
    assert np.ptp(kept, axis=0).max() < 2e-3 * np.ptp(heights)
