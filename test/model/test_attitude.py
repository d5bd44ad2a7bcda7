import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from transforms3d import euler, quaternions

from spacecraft_mpc.model import attitude

angles = st.tuples(*[st.floats(-np.pi, np.pi)] * 3).map(np.array)


def matrix(quaternion):
    """The one place that reorders x y z w for transforms3d."""
    return quaternions.quat2mat(np.roll(quaternion, 1))


@given(angles)
def test_rpy_is_yaw_then_pitch_then_roll(rpy):
    assert matrix(attitude.from_rpy(rpy)) == pytest.approx(euler.euler2mat(*rpy, "sxyz"), abs=1e-12)


@given(angles, angles)
def test_products_and_rotations_match_matrices(first, second):
    a, b = attitude.from_rpy(first), attitude.from_rpy(second)
    assert matrix(attitude.multiply(a, b)) == pytest.approx(matrix(a) @ matrix(b), abs=1e-12)
    assert attitude.rotate(a, second) == pytest.approx(matrix(a) @ second, abs=1e-12)


@given(angles, st.sampled_from([None, np.pi / 2, -np.pi / 2]), st.sampled_from([1, -1]))
def test_rpy_round_trips_even_at_the_poles(rpy, pitch, sign):
    q = sign * attitude.from_rpy(np.array([rpy[0], pitch or rpy[1], rpy[2]]))
    assert matrix(attitude.from_rpy(attitude.to_rpy(q))) == pytest.approx(matrix(q), abs=1e-12)


@given(angles)
def test_rotation_vectors_go_the_short_way_for_either_sign(rpy):
    q = attitude.from_rpy(rpy)
    for turn in map(attitude.to_rotation_vector, (q, -q)):
        assert np.linalg.norm(turn) <= np.pi + 1e-12
        assert matrix(attitude.from_rotation_vector(turn)) == pytest.approx(matrix(q), abs=1e-12)


@given(angles, angles)
def test_body_rate_is_the_derivative_of_the_attitude(rpy, rpy_rate):
    before, after = (attitude.from_rpy(rpy + step * rpy_rate) for step in (-1e-6, 1e-6))
    expected = attitude.rotation_between(before, after) / 2e-6
    assert attitude.body_rate(rpy, rpy_rate) == pytest.approx(expected, abs=1e-6)
