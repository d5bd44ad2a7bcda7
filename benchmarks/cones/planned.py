"""The reference slews, by our planner and by Basilisk's."""

import time

import numpy as np
from Basilisk.architecture import messaging
from Basilisk.fswAlgorithms.constrainedAttitudeManeuver import ConstrainedAttitudeManeuver
from scipy import sparse
from scipy.optimize import linprog
from scipy.spatial.transform import Rotation

from spacecraft_mpc import Scenario, measure, simulate
from spacecraft_mpc.guidance.upload import plan_upload
from spacecraft_mpc.model.signals import NANOSECONDS
from spacecraft_mpc.model.vectors import Array
from support.cones import cone_margins, optimal_slews
from support.spacecraft import settling_ratio

from ..tables import markdown

_GRID, _RATE, _POINTS = 13, 0.03, 300  # Basilisk's nodes an axis, and its rad/s; points of a path


def _ours(scenario: Scenario, optimum: float) -> tuple[float, float, float]:
    """The time over the optimum, the seconds of planning, and the least margin in degrees."""
    start = time.process_time()
    plan_upload(scenario)
    seconds, flight = time.process_time() - start, simulate(scenario)
    ratio = settling_ratio(scenario, measure(scenario, flight), optimum)
    margin = cone_margins(scenario, flight.attitude).min() if scenario.has_cones else np.nan
    return ratio, seconds, np.degrees(margin)


def against_the_optimum() -> str:
    rows = []
    for label, has_cones in (("No cones", False), ("One to three cones", True)):
        cases = [case for case in optimal_slews() if case[0].has_cones == has_cones]
        ratios, seconds, _ = np.array([_ours(*case) for case in cases]).T
        figures = (
            f"{np.median(ratios):.3f} / {ratios.max():.3f}",
            f"{np.median(seconds):.2f} / {seconds.max():.2f}",
        )
        rows.append([label, len(cases), *figures])
    return markdown(["Median / worst", "Slews", "Time over the optimum", "Planning, s"], rows)


def without_the_planner() -> str:
    """What an export flies, if no slew is uploaded."""
    ratios = []
    for planned, optimum in (case for case in optimal_slews() if case[0].has_cones):
        alone = planned.replace({"governor.path": "eigenaxis", "simulation.duration": 8 * optimum})
        ratios.append(settling_ratio(alone, measure(alone, simulate(alone)), optimum))
    settled = [ratio for ratio in ratios if np.isfinite(ratio)]
    return (
        f"On the core alone, {len(settled)} of {len(ratios)} settle, in {np.median(settled):.2f} "
        f"times the optimum at the median and {max(settled):.2f} at worst."
    )


def basilisk_path(scenario: Scenario) -> tuple[Rotation, float]:
    """Its path of least effort round the first cone, and the seconds that it took to find."""
    cones, planner = scenario.cones, ConstrainedAttitudeManeuver(_GRID)
    planner.sigma_BN_goal = Rotation.from_quat(scenario.attitudes("reference")[:, 0]).as_mrp()
    planner.omega_BN_B_goal, planner.avgOmega = [0.0] * 3, _RATE
    planner.BSplineType, planner.costFcnType = 0, 1
    planner.appendKeepOutDirection(cones.body[:, 0], cones.angle[0])
    planner.appendKeepInDirection(cones.body[:, 0], np.pi)  # it needs one, and this bars nothing
    inertia, far = scenario.spacecraft.inertia.ravel().tolist(), 1e11 * cones.direction[:, 0]
    sun = messaging.SpicePlanetStateMsg().write(
        messaging.SpicePlanetStateMsgPayload(PositionVector=far.tolist())
    )
    messages = {
        "scState": messaging.SCStatesMsg().write(messaging.SCStatesMsgPayload()),
        "vehicleConfig": messaging.VehicleConfigMsg().write(
            messaging.VehicleConfigMsgPayload(ISCPntB_B=inertia)
        ),
        "keepOutCelBody": sun,
        "keepInCelBody": sun,
    }
    for name, message in messages.items():
        getattr(planner, f"{name}InMsg").subscribeTo(message)
    start = time.process_time()
    planner.SelfInit()
    planner.Reset(0)
    seconds = time.process_time() - start

    def attitude_at(moment: float) -> list[float]:
        planner.UpdateState(round(moment * NANOSECONDS))
        return planner.attRefOutMsg.read().sigma_RN

    moments = np.arange(0.0, 4 * np.pi / _RATE, 0.1)
    path = Rotation.from_mrp([attitude_at(moment) for moment in moments])
    turned = np.cumsum((path[:-1].inv() * path[1:]).magnitude())
    evenly = np.searchsorted(turned, np.linspace(0.0, turned[-1] - 1e-9, _POINTS))
    return path[evenly], seconds


def least_time(scenario: Scenario, path: Rotation) -> float:
    """To fly a path from rest to rest, by a linear program in the square of the speed along it."""
    craft, turns = scenario.spacecraft, (path[:-1].inv() * path[1:]).as_rotvec()
    lengths = np.linalg.norm(turns, axis=1)
    axes, count, envelope = turns / lengths[:, None], len(lengths), craft.envelope
    bends = np.gradient(axes, np.cumsum(lengths), axis=0)

    def shares(vectors: Array, inertia: Array, limits: Array) -> Array:
        return vectors @ inertia @ envelope.normals.T / (envelope.shares @ limits)

    along, across = (shares(v, craft.free_inertia, craft.max_torque).T for v in (axes, bends))
    before, after = sparse.eye(count, count + 1), sparse.eye(count, count + 1, 1)
    torque = sparse.vstack(
        [
            sparse.diags(a / lengths) @ (after - before) / 2
            + sparse.diags(b) @ (after + before) / 2
            for a, b in zip(along, across, strict=True)
        ]
    )
    tops = np.abs(shares(axes, craft.inertia, craft.max_momentum)).max(axis=1) ** -2.0
    bounds = [(0.0, 0.0), *((0.0, top) for top in tops[1:]), (0.0, 0.0)]
    limits = sparse.vstack([torque, -torque])
    squares = linprog(-np.ones(count + 1), limits, np.ones(limits.shape[0]), bounds=bounds).x
    return float(np.sum(2.0 * lengths / (np.sqrt(squares[:-1]) + np.sqrt(squares[1:]))))


def against_basilisk() -> str:
    """It takes one direction to keep out of, so only the slews with one cone are flown."""
    rows = []
    for scenario, optimum in (case for case in optimal_slews() if len(case[0].cones) == 1):
        path, seconds = basilisk_path(scenario)
        margin = np.degrees(cone_margins(scenario, path.as_quat()).min())
        theirs = least_time(scenario, path) / optimum, seconds, margin
        pairs = zip(_ours(scenario, optimum), theirs, strict=True)
        rows.append([f"`{scenario.name}`", *(f"{a:.2f} / {b:.2f}" for a, b in pairs)])
    return markdown(
        ["Ours / Basilisk's", "Time over the optimum", "Planning, s", "Margin, °"], rows
    )
