import numpy as np
import pytest

from spacecraft_mpc.messages.lockstep import Lockstep, Turn
from spacecraft_mpc.messages.pacing import Pacer
from spacecraft_mpc.messages.preview import Preview


def turns(stamps):
    lockstep = Lockstep(["a", "b"], period=10)
    for stamp in stamps:
        lockstep.add("b", stamp, None)
        lockstep.add("a", stamp, None)
    return [(step.stamp, step.turn) for step in lockstep.ready]


def test_lockstep_tells_repeats_and_gaps_and_thins_a_fast_sensor():
    assert turns([0, 0, 5, 10, 40]) == [
        (0, Turn.FIRST),
        (0, Turn.REPEAT),
        (10, Turn.NEXT),
        (40, Turn.AFTER_GAP),
    ]


def test_one_old_step_is_dropped_and_two_are_a_jump_back():
    assert [stamp for stamp, _ in turns([20, 30, 10, 40])] == [20, 30, 40]
    assert turns([20, 30, 0, 10])[2:] == [(0, Turn.FIRST), (10, Turn.NEXT)]


@pytest.mark.parametrize("interval", [100, 370, 770, 1000, 1300, 2000])
def test_the_pacer_keeps_the_control_rate_for_any_sensor_rate(interval):
    pacer, steps = Pacer(1000), []
    for now in range(0, 200_000, 10):
        arrives = now % interval == 600 % interval
        if (arrives and pacer.accepts_sample(now)) or (now % 250 == 0 and pacer.is_overdue(now)):
            pacer.stepped(now)
            steps.append(arrives)
    assert len(steps) == pytest.approx(200, rel=0.03)
    assert pacer.deadline_misses == 0
    assert all(steps[-100:]) or interval not in (100, 1000)


def test_a_preview_is_read_off_between_and_beyond_its_points():
    about_x = np.array([[1.0], [0.0], [0.0]])
    preview = Preview(
        np.array([0]), np.array([[0.0], [0], [0], [1]]), 0.1 * about_x, 0.02 * about_x
    )
    reference = preview.sample(age=250_000_000, period=0.5, horizon=3)
    assert 2 * np.arcsin(reference.attitude[0, 0]) == pytest.approx(0.1 * 0.25 + 0.01 * 0.25**2)
    assert reference.rate[0, 0] == pytest.approx(0.1 + 0.02 * 0.25)
    assert reference.acceleration.shape == (3, 3, 1)
    assert reference.acceleration[0, :, 0] == pytest.approx(0.02)
