"""Between a goal and the governor: a planned path where there is one, and else the goal itself."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np

from ..core.status import GovernorStatus
from ..design.guidance.planner import SlewLimits
from ..flight.computer import AnyComputer
from ..model import attitude
from ..model.signals import NANOSECONDS, Command, State, Target, pick_run, stamp_of
from ..model.vectors import Array, cross
from .live import Path
from .planner import Late, NoPath, plan_slew
from .slew import Request

_MOST_PLANS = 4  # for one slew
UNREADY = GovernorStatus.TUMBLING | GovernorStatus.MOMENTUM_FULL
UNREADY |= GovernorStatus.IN_CONE | GovernorStatus.OUTSIDE_ZONE
"""A plan waits while the governor has one of these to see to."""


@dataclass(frozen=True, eq=False)
class Plan:
    start: int  # ns
    request: Request
    path: Path

    def is_over(self, stamp: int) -> bool:
        return bool(stamp - self.start >= self.path.times[-1])

    def target(self, stamp: int, goal: Target, latency: float = 0.0) -> Target:
        """The path, turned by as much as the goal has left the course that was planned on."""
        request, limits, elapsed = self.request, self.request.limits, stamp - self.start
        now, later = self.path.at(elapsed), self.path.at(elapsed + stamp_of(1, limits.period))
        expected = request.goal_after(elapsed / NANOSECONDS)
        back = attitude.multiply(attitude.conjugate(goal.attitude), expected)
        closing = attitude.rotate(back, now.rate - request.goal.rate)
        # The governor holds an acceleration for a period, so it is given that period's mean.
        gaining = attitude.rotate(back, (later.rate - now.rate) / limits.period)
        gaining -= cross(goal.rate - attitude.rotate(back, request.goal.rate), closing)
        # It also leads any target by the loop's lag, which the path has no need of.
        lag = limits.lag + latency * limits.period
        closing -= lag * gaining
        planned = attitude.multiply(now.attitude, attitude.conjugate(back))
        return replace(
            goal,
            attitude=attitude.turned(planned, -lag * closing),
            rate=goal.rate + closing,
            acceleration=goal.acceleration + gaining,
        )


class Planner(Protocol):
    def ask(self, stamp: int, request: Request, governor: AnyComputer) -> None:
        """Begin a plan. It takes the place of any that was asked for before."""

    def take(self, stamp: int) -> Plan | None:
        """The plan, once: at the step where it begins. Raises NoPath."""


class Immediate:
    """Plans within the step, so that the flight does not depend on how long that takes."""

    _asked: Callable[[], Plan] | None = None

    def ask(self, stamp: int, request: Request, governor: AnyComputer) -> None:
        self._asked = lambda: Plan(stamp, request, plan_slew(request))

    def take(self, stamp: int) -> Plan | None:
        asked, self._asked = self._asked, None
        return asked() if asked else None


class Guide:
    """Plans for each run when its goal jumps, its wheels change, or its governor leaves the path.

    Step it before the governor. `problem` says why the last slew has no plan, if it has none.
    """

    def __init__(self, limits: SlewLimits, runs: int = 1, planner: Planner | None = None) -> None:
        self.limits, self.problem = limits, ""
        self._planners: list[Planner] = [planner or Immediate() for _ in range(runs)]
        self._plans: dict[int, Plan] = {}
        self._asked: set[int] = set()
        self._is_due, self._attempts = np.ones(runs, dtype=bool), np.zeros(runs, dtype=int)
        self._expected: Array | None = None  # the goal at the next step
        self._failed = np.zeros(runs, dtype=int)

    def step(
        self, stamp: int, state: State, goal: Target, last: Command, governor: AnyComputer
    ) -> Target:
        is_new = (last.failed_wheels != self._failed) | (self._expected is None)
        if self._expected is not None:
            is_new |= attitude.angle_between(self._expected, goal.attitude) > self.limits.least_turn
        self.pass_over(goal)
        self._failed = last.failed_wheels
        for run in np.flatnonzero(is_new).tolist():
            self._attempts[run] = 0
            self._drop(run)
        targets = self._follow(stamp, state, goal, last, governor)
        for run in np.flatnonzero(
            self._is_due & (governor.governor_status & UNREADY.value == 0)
        ).tolist():
            self._ask(run, stamp, governor.start_of(run, state), pick_run(goal, run), governor)
        for run in sorted(self._asked):
            if plan := self._collect(run, stamp):
                targets[run] = plan.target(stamp, pick_run(goal, run), last.latency[run])
        return _merged(goal, targets)

    def is_busy(self, last: Command, governor: AnyComputer) -> bool:
        """If not, its steps change nothing until the goal jumps, a wheel or UNREADY changes."""
        may_plan = self._is_due & (governor.governor_status & UNREADY.value == 0)
        has_news = np.any(may_plan | (last.failed_wheels != self._failed))
        return bool(self._plans or self._asked or has_news or self._expected is None)

    def steps_before_a_jump(self, goals: Target, count: int) -> int:
        """For the goals of one run's next steps, (components, steps or 1, 1)."""
        turns = goals.attitude[..., 0]
        onward = attitude.turned(turns, goals.rate[..., 0] * self.limits.period)
        expected = np.hstack([self._expected, onward[:, : turns.shape[1] - 1]])  # type: ignore[list-item]
        jumps = np.flatnonzero(attitude.angle_between(expected, turns) > self.limits.least_turn)
        return int(jumps[0]) if len(jumps) else count

    def pass_over(self, goal: Target) -> None:
        """In place of steps that would have changed nothing, of which this was the last goal."""
        self._expected = attitude.turned(goal.attitude, goal.rate * self.limits.period)

    def _drop(self, run: int) -> None:
        self._plans.pop(run, None)
        self._asked.discard(run)
        self._is_due[run] = self._attempts[run] < _MOST_PLANS

    def _follow(
        self, stamp: int, state: State, goal: Target, last: Command, governor: AnyComputer
    ) -> dict[int, Target]:
        targets = {}
        for run, plan in list(self._plans.items()):
            target = plan.target(stamp, pick_run(goal, run), last.latency[run])
            lag = self.limits.lag + last.latency[run] * self.limits.period
            led = attitude.turned(target.attitude, lag * target.rate)
            astray = attitude.angle_between(governor.start_of(run, state).attitude, led)[0]
            if plan.is_over(stamp):
                del self._plans[run]
            elif astray > self.limits.least_turn:
                self._drop(run)
            else:
                targets[run] = target
        return targets

    def _ask(self, run: int, stamp: int, start: State, goal: Target, governor: AnyComputer) -> None:
        limits = self.limits
        request = Request(limits, start, goal, int(self._failed[run]), governor.authority(run))
        # The governor leaves a cone by itself, and the plan starts from there.
        if np.any(limits.cones.margins(start.attitude, request.directions) < 0.0):
            return
        self._is_due[run], self.problem = False, ""
        if attitude.angle_between(start.attitude, goal.attitude)[0] > limits.least_turn:
            self._attempts[run] += 1
            self._planners[run].ask(stamp, request, governor)
            self._asked.add(run)

    def _collect(self, run: int, stamp: int) -> Plan | None:
        try:
            if not (plan := self._planners[run].take(stamp)):
                return None
            self._plans[run] = plan
        except NoPath as error:
            plan, self.problem = None, str(error)
            self._is_due[run] = isinstance(error, Late) and self._attempts[run] < _MOST_PLANS
        self._asked.remove(run)
        return plan


def _merged(goal: Target, targets: dict[int, Target]) -> Target:
    if not targets:
        return goal
    parts = {name: np.array(getattr(goal, name)) for name in ("attitude", "rate", "acceleration")}
    for run, target in targets.items():
        for name, values in parts.items():
            values[:, run] = getattr(target, name)[:, 0]
    return replace(goal, **parts)
