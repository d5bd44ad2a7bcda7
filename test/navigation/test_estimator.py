import numpy as np
import pytest

from spacecraft_mpc import load_scenario, simulate
from spacecraft_mpc.core.status import EstimatorStatus
from spacecraft_mpc.flight.assembly import computer_without_qp
from support.kalman import estimation_errors
from support.rigs import pointing_against_tracker, with_tracker
from support.spacecraft import errors

LEVEL, STILL = np.array([[0.0], [0.0], [0.0], [1.0]]), np.zeros((3, 1))


@pytest.mark.parametrize("seed", range(4))
def test_pointing_is_near_the_trackers_own(seed):
    scenario = with_tracker(seed)
    assert pointing_against_tracker(scenario, simulate(scenario)) < 1.5


@pytest.mark.parametrize("seed", [0, 3])
def test_it_estimates_as_well_as_a_kalman_filter_in_double_precision(seed):
    settled = estimation_errors(with_tracker(seed))[-300:]
    ours, theirs = np.sqrt(np.mean(settled**2, axis=0))
    assert ours < 1.15 * theirs


def test_a_blind_minute_and_many_outliers_do_not_move_the_spacecraft():
    faults = {"attitude_dropout": {"time": 150.0, "duration": 60.0}, "attitude_outliers": 0.2}
    flight = simulate(load_scenario("star_tracker", {"faults": faults, "simulation.duration": 300}))
    assert errors(flight)[flight.time > 60].max() < 2e-3
    assert errors(flight)[-1] < 4e-4


def test_a_jump_is_refused_until_it_has_lasted_and_silence_is_flagged():
    estimator, rng = computer_without_qp(load_scenario("star_tracker")), np.random.default_rng(0)

    def second(attitude):
        sample = attitude + 5e-5 * rng.normal(size=(4, 1)) * attitude.any()
        steps = [
            (estimator.estimate(sample, STILL)[0], int(estimator.outputs["estimator_status"][0]))
            for _ in range(5)
        ]
        return steps[-1][0], steps[0][1] | steps[-1][1]

    assert not any(second(LEVEL)[1] for _ in range(30))
    turned = np.array([[0.6], [0.0], [0.0], [0.8]])
    estimate, status = second(turned)
    assert status == EstimatorStatus.SAMPLE_REFUSED
    assert estimate == pytest.approx(LEVEL, abs=3e-4)
    assert [second(turned) for _ in range(5)][-1][0] == pytest.approx(turned, abs=3e-4)
    assert [second(0 * LEVEL) for _ in range(4)][-1][1] == EstimatorStatus.COASTING


def test_the_bias_of_the_gyro_costs_the_large_spacecraft_nothing():
    changes = {"sensors.rate_bias_deg": [0.05] * 3, "estimator.enabled": True}
    scenario = load_scenario("large_slew", changes | {"controller.formulation": "flight"})
    assert errors(simulate(scenario))[-1] < 1e-5
