"""A flight's verdict, key figures and events, in words."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..core.status import GovernorStatus, Status, flag_names, flag_words
from ..model.spacecraft import wheel_numbers
from ..scenario import Scenario
from ..space.passes import find_passes
from .metrics import Check, Metrics, check_requirements, measure, stated_requirements
from .trajectory import Gap, Trajectory


@dataclass(frozen=True)
class Summary:
    verdict: str
    passed: bool
    figures: dict[str, str]
    checks: list[Check]

    def __str__(self) -> str:
        lines = [f"  {name:<18}{value}" for name, value in self.figures.items()]
        return "\n".join([self.verdict, *lines, *(f"  {check}" for check in self.checks)])


@dataclass(frozen=True)
class Event:
    name: str
    first: float  # s
    last: float
    steps: int


def summarise(scenario: Scenario, flight: Trajectory, gaps: Sequence[Gap] = ()) -> Summary:
    has_torque = not np.isnan(flight.torque).all()
    if np.isnan(flight.torque).any():
        flight = replace(flight, torque=np.nan_to_num(flight.torque))
    metrics, craft = measure(scenario, flight), scenario.true_spacecraft
    checks = check_requirements(scenario, metrics)
    band = scenario["requirements.settling_band"]
    settled = math.isfinite(metrics.settling_time)
    torque_share, speed_share = (
        np.max(np.abs([values.max(axis=0), values.min(axis=0)]) / limits)
        for values, limits in (
            (flight.torque, craft.max_torque),
            (flight.wheel_speeds, craft.max_speed),
        )
    )
    figures = {
        "settling time": f"{metrics.settling_time:g} s" if settled else "never",
        "overshoot": f"{metrics.overshoot:.1%}",
        "final error": f"{metrics.final_error:.2g} rad",
        "peak torque": f"{metrics.peak_torque:.3g} N m ({torque_share:.0%} of limit)",
        "peak wheel speed": f"{metrics.peak_wheel_speed:.3g} rad/s ({speed_share:.0%} of limit)",
        "solver work": f"{metrics.mean_iterations:.2f} iterations a step, "
        f"{metrics.peak_iterations} at most",
    }
    if not has_torque:
        figures["peak torque"] = "not recorded"
    if flags := flags_raised(metrics):
        figures["flags"] = ", ".join(flags).replace("_", " ")
    if metrics.failed_wheels:
        figures["failed wheels"] = wheel_numbers(metrics.failed_wheels)
    if scenario.has_orbit and scenario["reference.pointing.site.latitude"] is not None:
        passes = find_passes(scenario, 0.0, flight.time[-1])
        spans = [f"{rise:.0f} to {fall:.0f} s" for rise, fall in passes]
        figures["ground passes"] = ", ".join(spans) or "none"

    doubt = _doubt(scenario, metrics, flight.time[-1], gaps)
    missed = [check for check in checks if not check.passed]
    if any(gap.end == math.inf for gap in gaps):  # what was lost may have met these
        certain = flight.time[-1] >= (scenario["requirements.settling_time"] or 0.0)
        open_ = ["pointing_error"] + ["settling_time"] * (not certain)
        missed = [check for check in missed if not (doubt and check.name in open_)]
    if missed:
        verdict = f"Failed its requirement on {' and '.join(check.title for check in missed)}"
    elif doubt:
        del figures["settling time"], figures["final error"]
        return Summary(f"No verdict: {doubt}", not checks, figures, [])
    elif stated_requirements(scenario):
        verdict = "Met every requirement"
    elif settled and metrics.final_error > band:
        verdict = f"Settled to {band:g} rad only in the last tenth, and may not stay"
    else:
        verdict = f"{'Settled' if settled else 'Did not settle'} to {band:g} rad"
    return Summary(verdict, not missed, figures, checks)


def _doubt(scenario: Scenario, metrics: Metrics, end: float, gaps: Sequence[Gap]) -> str:
    """Why the data cannot bear out a good verdict, if they cannot."""
    if end == 0.0 and scenario.steps:
        return "there is only one sample"
    for gap in gaps:
        if gap.end == math.inf:
            matters = metrics.settling_time > 0.9 * end
        elif gap.signal == "attitude":
            matters = scenario.has_cones or gap.end >= min(metrics.settling_time, 0.9 * end)
        else:
            matters = scenario["requirements.wheel_speed"] is not None
        if matters:
            return str(gap)
    return ""


def flags_raised(metrics: Metrics) -> list[str]:
    return flag_names(Status(metrics.status)) + flag_names(GovernorStatus(metrics.governor_status))


def find_events(flight: Trajectory) -> list[Event]:
    """When each flag was first and last raised, in order of time."""
    raised = {
        flag_words(flag)[0]: column & flag.value != 0
        for flags, column in ((Status, flight.status), (GovernorStatus, flight.governor_status))
        for flag in flags
        if flag is not Status.WHEEL_FAILED
    }
    for wheel in range(flight.torque.shape[1]):
        raised[f"wheel {wheel + 1} failed"] = flight.failed_wheels >> wheel & 1 != 0
    raised["target moved"] = np.diff(flight.target, axis=0, prepend=flight.target[:1]).any(axis=1)
    events = [
        Event(name, float(flight.time[rows][0]), float(flight.time[rows][-1]), int(rows.sum()))
        for name, rows in raised.items()
        if rows.any()
    ]
    return sorted(events, key=lambda event: event.first)
