"""Both C solvers against DAQP, under ASan and UBSan."""

import daqp
import numpy as np
import pytest

from spacecraft_mpc.core.layout import ONE, RANGE
from spacecraft_mpc.core.status import Status
from support.tools import CORE_INCLUDES, CORE_SOURCES, ROOT, build_sanitised, call

UNIT = 1 << 16
SOLVERS = {"active_set": (0, 0, 1000), "gpd": (1, 0, 30_000), "accelerated_gpd": (1, 1, 30_000)}


@pytest.fixture(scope="module")
def solve(tmp_path_factory):
    sources = [ROOT / "test/control/solver_harness.c", *CORE_INCLUDES, *CORE_SOURCES]
    program = build_sanitised(tmp_path_factory.mktemp("c") / "solve", *sources)

    def run(solver, problems, limit=None):
        words = []
        for normals, lower, upper in problems:
            m, n = normals.shape
            kind, accelerate, iterations = SOLVERS[solver]
            step = ONE / max(1.0, np.linalg.norm(normals, 2) ** 2)
            bounds = np.clip(np.concatenate([lower, upper]) * UNIT, -RANGE, RANGE)
            words += [kind, accelerate, limit or iterations, 2 + n + m * kind, n, m, step]
            words += [*(normals * ONE).ravel(), *bounds]
        lines = call(program, input=" ".join(str(round(word)) for word in words)).splitlines()
        rows = [np.array(line.split(), dtype=int) for line in lines]
        return [(Status(int(row[0])), row[1], row[2] / UNIT, row[3:] / UNIT) for row in rows]

    return run


def random_problem(seed, degenerate=False, size=1.0, most_variables=8):
    """Feasible by construction: its bounds enclose a known point."""
    rng = np.random.default_rng(seed)
    n = rng.integers(1, most_variables + 1)
    normals = rng.normal(size=(rng.integers(n, 3 * n + 2), n))
    slack = rng.uniform(0.05, 2.0, (2, len(normals)))
    if degenerate:  # repeated, opposed and dependent rows, many of them through the one point
        normals = np.vstack([normals, normals[0], -normals[-1], normals[0] + 2 * normals[-1]])
        slack = rng.choice([0.0, 0.5, 1.0], (2, len(normals)))
    normals /= np.linalg.norm(normals, axis=1)[:, None]
    inside = normals @ rng.normal(size=n) * 3 * size
    return normals, inside - slack[0], inside + slack[1]


def optimum(normals, lower, upper):
    n = normals.shape[1]
    slack = 1e-9  # else DAQP takes a pinned row for an equality, and refuses dependent ones
    v, _, flag, _ = daqp.solve(np.eye(n), np.zeros(n), normals.copy(), upper + slack, lower - slack)
    return v if flag > 0 else None


@pytest.mark.parametrize("degenerate", [False, True])
@pytest.mark.parametrize(("size", "most_variables"), [(1, 8), (300, 8), (1, 32)])
def test_active_set_finds_daqps_optimum(solve, degenerate, size, most_variables):
    problems = [random_problem(seed, degenerate, size, most_variables) for seed in range(150)]
    errors = []
    for problem, (status, _, residual, v) in zip(
        problems, solve("active_set", problems), strict=True
    ):
        if status == Status.INFEASIBLE and degenerate:
            continue  # its feasible set is a single point, which rounding the data has lost
        assert status == 0
        normals, lower, upper = problem
        assert np.all(np.abs(normals @ v - np.clip(normals @ v, lower, upper)) < residual + 1e-3)
        assert residual < 5e-3
        assert np.linalg.norm(v) < np.linalg.norm(optimum(*problem)) + 1e-3
        errors.append(np.abs(v - optimum(*problem)).max())
    # All are feasible and as short; a few vertices are too ill-conditioned to be as near.
    assert np.percentile(errors, 90) < 1e-3
    assert len(errors) >= 147


@pytest.mark.parametrize("solver", ["gpd", "accelerated_gpd"])
@pytest.mark.parametrize("degenerate", [False, True])
def test_gpd_stops_within_its_tolerances_of_daqps_optimum(solve, solver, degenerate):
    problems = [random_problem(seed, degenerate, most_variables=5) for seed in range(60)]
    results = solve(solver, problems)
    assert sum(status == 0 for status, *_ in results) >= 55
    for problem, (status, _, residual, v) in zip(problems, results, strict=True):
        assert status in (0, Status.ITERATION_LIMIT)
        if status == 0:
            assert residual < 1e-3
            assert v == pytest.approx(optimum(*problem), abs=3e-2)


def test_acceleration_saves_iterations(solve):
    problems = [random_problem(seed) for seed in range(30)]
    plain, fast = (sum(r[1] for r in solve(name, problems)) for name in ("gpd", "accelerated_gpd"))
    assert fast < plain / 3


@pytest.mark.parametrize("solver", SOLVERS)
def test_an_infeasible_problem_is_never_called_solved(solve, solver):
    problems = []
    for seed in range(200):
        normals, lower, upper = random_problem(seed)
        shift = np.random.default_rng(seed).normal(size=len(lower)) * 3
        if optimum(normals, lower + shift - 0.01, upper + shift + 0.01) is None:
            problems.append((normals, lower + shift, upper + shift))
    assert len(problems) > 100
    statuses = [status for status, *_ in solve(solver, problems, limit=1000)]
    assert all(statuses)
    if solver == "active_set":
        assert statuses.count(Status.INFEASIBLE) > 0.95 * len(statuses)


@pytest.mark.parametrize("solver", SOLVERS)
def test_nothing_wraps_on_huge_bounds_and_nearly_parallel_rows(solve, solver):
    problems = []
    for seed in range(400):
        rng = np.random.default_rng(seed)
        n = rng.integers(1, 33 if seed % 10 == 0 else 6)
        normals = rng.normal(size=n) + rng.normal(size=(2 * n + 1, n)) * 10 ** rng.uniform(-5, 0)
        normals /= np.linalg.norm(normals, axis=1)[:, None]
        bounds = np.sort(rng.normal(size=(2, len(normals))) * 10 ** rng.uniform(-2, 5), axis=0)
        problems.append((normals, *bounds))
    for *_, v in solve(solver, problems, limit=300):
        assert np.linalg.norm(v) <= RANGE / UNIT


def test_the_iteration_limit_is_reported_with_the_violation_left(solve):
    [(status, iterations, residual, _)] = solve(
        "active_set", [(np.eye(3), [1, 2, 3], [4, 4, 4])], 2
    )
    assert (status, iterations, residual) == (Status.ITERATION_LIMIT, 2, 1.0)
