import daqp
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from spacecraft_mpc import load_scenario, measure, simulate
from spacecraft_mpc.core.layout import PARAMETERS, Slot
from spacecraft_mpc.core.status import Status
from spacecraft_mpc.design.control import paper
from spacecraft_mpc.design.control.design import design_controller
from spacecraft_mpc.flight.floating_point import FloatingPointRun
from support.spacecraft import assert_within_limits, errors
from support.tools import DATA

GPD = {"controller.solver": "gpd"}
PLAIN_GPD = GPD | {"controller.gpd.accelerate": False, "controller.gpd.warm_start": False}
FLOAT = {"controller.arithmetic": "float"}
POLYTOPE = {  # one row on the sum of two torques, and one on the sum of two wheel speeds
    "constraints.polytope.c": [[0, 0, 0, 0, 0, 0], [0, 0, 0, 0, 1, 1]],
    "constraints.polytope.d": [[1, 0, -1], [0, 0, 0]],
    "constraints.polytope.lower": [-1.2, -0.15],
    "constraints.polytope.upper": [1.2, 0.15],
}


def rpy(flight):
    return Rotation.from_quat(flight.attitude).as_euler("xyz")


@pytest.mark.parametrize(
    "options", [{}, FLOAT, GPD, PLAIN_GPD], ids=["fixed", "float", "gpd", "plain"]
)
@pytest.mark.parametrize(
    ("name", "file"), [("rest_to_rest", "3Nm"), ("rest_to_rest_tight", "0.2Nm")]
)
def test_follows_the_independent_prototype(name, file, options):
    expected = np.loadtxt(DATA / "paper" / f"rest_to_rest_{file}.csv", delimiter=",", skiprows=1)
    flown = rpy(simulate(load_scenario(name, options)))
    assert np.abs(flown[: len(expected)] - expected[:, 1:4]).max() < 1e-4


@pytest.mark.parametrize(
    ("name", "degrees"),
    [
        ("sinusoid", 1e-3),
        ("rest_to_rest_tight", 5e-3),
        ("all_constraints", 5e-3),
        ("disturbance", 5e-3),
        ("wheel_failure", 5e-3),
        ("large_slew", 5e-3),
    ],
)
def test_fixed_point_stays_with_double_precision(name, degrees):
    fixed, exact = (
        Rotation.from_quat(simulate(load_scenario(name, o)).attitude) for o in ({}, FLOAT)
    )
    assert 0 < np.degrees((fixed.inv() * exact).magnitude().max()) < degrees


@pytest.mark.parametrize(
    ("removed", "duals"),
    [
        (
            {
                "wheels.max_torque_rate": None,
                "constraints": {"max_rpy": None, "wheel_speed": False},
            },
            12,
        ),
        ({"constraints": {"max_rpy": None, "wheel_speed": False}}, 24),
        ({}, 144),
    ],
)
def test_sizes_are_those_of_the_papers_table(removed, duals):
    qp = paper.formulate(load_scenario("all_constraints", removed))
    assert (len(qp.hessian), 2 * len(qp.rows)) == (18, duals)


@pytest.mark.parametrize(
    "options",
    [{}, POLYTOPE, {"controller.paper.virtual_state": False}, {"controller.control_horizon": 4}],
    ids=["all", "polytope", "standard", "four-moves"],
)
def test_the_presolved_qp_has_the_full_ones_solution(options):
    scenario = load_scenario("all_constraints", options)
    full, design = paper.formulate(scenario), design_controller(scenario)
    assert sum(len(block.rows) for block in design.blocks) < len(full.rows)
    rng, solved = np.random.default_rng(0), 0
    for _ in range(150):
        run = FloatingPointRun(design)
        run.torque = last = rng.uniform(-1, 1, 3)
        signals = {
            name: rng.uniform(-0.062, 0.062, 3) for name in ("attitude", "reference_attitude")
        }
        status = run.step(signals | {"wheel_speed": rng.uniform(-0.45, 0.45, 3)})
        assert len(run.parameters) == PARAMETERS
        assert np.array_equal(run.parameters[Slot.LAST_TORQUE :][:3], last)
        rows, lower, upper = full.constraints(run.parameters)
        size = np.linalg.norm(rows, axis=1)
        problem = (full.hessian.copy(), full.gradient @ run.parameters, rows / size[:, None])
        z, _, flag, _ = daqp.solve(*problem, upper / size, lower / size, primal_tol=1e-9)
        if flag > 0:
            solved += 1
            assert Status.INFEASIBLE not in status
            assert run.torque == pytest.approx(last + z[:3], abs=1e-6)
    assert solved > 30


def test_every_kind_of_constraint_binds_and_holds():
    zone = {"constraints.max_rpy": [0.2, 0.2, 0.1], "governor.zone_margin": 0}
    scenario = load_scenario("all_constraints", zone)
    flight = simulate(scenario)
    assert np.abs(flight.torque).max() == pytest.approx(1.0, rel=1e-3)
    assert np.abs(np.diff(flight.torque, axis=0)).max() == pytest.approx(0.3, rel=1e-3)
    assert np.abs(flight.wheel_speeds).max() == pytest.approx(0.2, rel=1e-3)
    assert rpy(flight)[:, 2].min() == pytest.approx(-0.1, abs=3e-5)
    unbounded = simulate(scenario.replace({"constraints.max_rpy": None}))
    assert rpy(unbounded)[:, 2].min() < -0.1001
    assert_within_limits(scenario.replace({"constraints.max_rpy": None}), flight)


def test_a_polytope_couples_the_axes():
    flight = simulate(load_scenario("rest_to_rest", POLYTOPE))
    assert np.abs(flight.torque[:, 0] - flight.torque[:, 2]).max() == pytest.approx(1.2, rel=2e-3)
    assert np.abs(flight.wheel_speeds[:, 1:].sum(axis=1)).max() == pytest.approx(0.15, rel=2e-3)
    assert errors(flight)[-1] < 1e-3


@pytest.mark.parametrize("arithmetic", ["fixed", "float"])
def test_a_polytope_row_may_have_one_side_only(arithmetic):
    row = {"constraints.polytope": {"d": [0, 1, 1], "upper": 1.0}}
    flight = simulate(load_scenario("rest_to_rest", row | {"controller.arithmetic": arithmetic}))
    assert flight.torque[:, 1:].sum(axis=1).max() == pytest.approx(1.0, rel=2e-3)
    assert errors(flight)[-1] < 1e-3


def test_a_start_outside_the_zone_is_reported_and_left():
    scenario = load_scenario(
        "all_constraints", {"initial.rpy": [0.25, 0, 0], "simulation.duration": 200}
    )
    flight = simulate(scenario)
    assert flight.status[0] & Status.INFEASIBLE
    assert flight.status[-1] == 0
    assert errors(flight)[-1] < 1e-3


def test_the_integral_turns_a_growing_error_into_a_small_steady_one():
    held, drifting = (
        errors(simulate(load_scenario(n))) for n in ("disturbance", "disturbance_no_integral")
    )
    assert drifting[-1] > 1.8 * drifting[600]
    assert held[-1] == pytest.approx(held[900], rel=0.02)
    assert held[-1] < drifting[-1] / 10


def test_the_integral_removes_a_constant_offset_without_winding_up():
    scenario = load_scenario(
        "rest_to_rest", {"wheels.max_torque": 1, "governor.integral_gain": 0.02}
    )
    assert measure(scenario, simulate(scenario)).overshoot < 0.03
    biased = scenario.replace({"initial.wheel_speeds": [0.1, 0, 0], "simulation.duration": 600})
    assert errors(simulate(biased))[-1] < 1e-5
    assert errors(simulate(biased.replace({"governor.integral_gain": 0})))[-1] > 0.015
