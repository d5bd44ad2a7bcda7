"""The core's roots, angles and quaternions, against NumPy and SciPy. Errors are in counts."""

import ctypes

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from spacecraft_mpc.core.layout import ONE
from support.tools import CORE_INCLUDES, CORE_SOURCES, ROOT, call

RANDOM = np.random.default_rng(0)
EDGES = [0, 1, -1, ONE, -ONE, ONE // 2, -ONE // 2, ONE // 4, ONE - 1, 444_758_426]
VALUES = [*EDGES, *(RANDOM.integers(-ONE, ONE, 300) >> RANDOM.integers(0, 30, 300)).tolist()]
ATTITUDES = [*Rotation.from_quat(RANDOM.normal(size=(200, 4))), Rotation.identity()]


@pytest.fixture(scope="module")
def core(tmp_path_factory):
    library = tmp_path_factory.mktemp("rotation") / "core.so"
    checked = ["-include", ROOT / "test/support/checked.h", "-ftrapv"]
    call("gcc", "-shared", "-fPIC", *checked, *CORE_INCLUDES, *CORE_SOURCES, "-o", library)
    return ctypes.CDLL(str(library))


def counts(values):
    return (ctypes.c_int32 * 4)(*np.rint(np.asarray(values) * ONE).astype(int).tolist())


def test_sines_and_cosines(core):
    for function, exact in ((core.smpc_sine, np.sin), (core.smpc_cosine, np.cos)):
        found = [function(angle) for angle in VALUES]
        assert found == pytest.approx(ONE * exact(np.pi * np.array(VALUES) / ONE), abs=4)


def test_arctangents_ratios_and_roots(core):
    for y in VALUES[:60]:
        for x in VALUES[:60]:
            coarseness = 3 + ONE / max(abs(x), abs(y), 1)  # what one count of either is worth
            assert abs(core.smpc_arctangent(y, x) - ONE * np.arctan2(y, x) / np.pi) <= coarseness
            if 0 <= y < x:
                assert abs(core.smpc_ratio(y, x) - ONE * y / x) <= 4
            assert abs(core.smpc_root(ctypes.c_int64(x * y)) - np.sqrt(max(x * y, 0))) <= 4


def test_turns_and_angles(core):
    for first, second in zip(ATTITUDES, ATTITUDES[1:] + ATTITUDES[-1:], strict=True):
        start, turn, end, angles = counts(first.as_quat()), counts([]), counts([]), counts([])
        core.smpc_turn_between(start, counts(second.as_quat()), turn)
        assert turn[:3] == pytest.approx((first.inv() * second).as_rotvec() * ONE / np.pi, abs=8)
        core.smpc_turn(start, turn, end)
        assert (Rotation.from_quat(end[:]).inv() * second).magnitude() < 30 / ONE
        core.smpc_to_angles((ctypes.c_int32 * 10)(), start, angles)
        again = Rotation.from_euler("xyz", np.array(angles[:3]) * np.pi / ONE)
        assert (again.inv() * first).magnitude() < 30 / ONE
