"""The compiled loop against the objects that the nodes step."""

import numpy as np
import pytest

from spacecraft_mpc import load_scenario, simulate
from spacecraft_mpc.simulation.blocks import as_blocks
from spacecraft_mpc.simulation.flying import record
from spacecraft_mpc.simulation.loop import Loop

TIMELINE = {"reference.pointing.times": [0, 30, 55], "initial.rate_deg": [30, 0, 5]}
FAILURE = {"faults.wheel_failure": {"wheel": 2, "time": 40}, "sensors.delay": 1}
LATE_WAYPOINT = {"reference.waypoints": {"times": [38], "rpy": [0, 0, 0]}}


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("wheel_failure", {"plant.delay": 1}),
        ("noisy_testbed", {}),
        ("star_tracker", {"faults.attitude_outliers": 0.1, "sensors.wheel_speed_period": 0.5}),
        ("air_bearing", {"simulation.duration": 20}),
        ("turntable", {"simulation.duration": 10}),
        ("sinusoid", {"controller.formulation": "flight"}),
        ("sinusoid", {"simulation.duration": 100, "sensors.attitude_noise": 1e-4}),
        ("all_constraints", {"controller.solver": "gpd", "governor.integral_gain": None}),
        ("sun_avoidance", FAILURE | LATE_WAYPOINT | {"simulation.duration": 70}),
        ("day_in_orbit", TIMELINE | {"simulation.duration": 80, "wheels.time_constant": 0.3}),
    ],
)
def test_both_give_the_same_bits(name, changes):
    scenario = load_scenario(name, changes)
    compiled, stepped = simulate(scenario), record(scenario, as_blocks(Loop([scenario]), 7))
    for column, values in vars(compiled).items():
        assert np.array_equal(values, getattr(stepped, column)), column
