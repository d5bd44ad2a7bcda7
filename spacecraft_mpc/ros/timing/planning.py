"""Planning slews in another process, so that no step in real time waits for one."""

import copy
from concurrent import futures
from dataclasses import replace
from importlib import import_module

from ...flight.computer import AnyComputer, Computer
from ...guidance.guide import Plan
from ...guidance.planner import Late, NoPath, plan_slew
from ...guidance.rehearsal import rehearse
from ...guidance.slew import Request
from ...model import attitude
from ...model.signals import NANOSECONDS, stamp_of
from .workers import Worker

_FIRST_ALLOWANCE, _LAST_ALLOWANCE = 1.0, 8.0  # s
_EARLY = 1000  # ns; stamps are rounded


class BackgroundPlanner:
    """The governor sets out on its own route, and the plan takes over from a point on that.

    A plan that misses that point is dropped, and the next one is allowed twice the time.
    """

    def __init__(self) -> None:
        self._worker, self._allowance = Worker(), _FIRST_ALLOWANCE
        self._worker.submit(_warm_up)
        self._future: futures.Future[Plan | None] | None = None
        self._start = 0

    def ask(self, stamp: int, request: Request, governor: AnyComputer) -> None:
        if self._future:
            self._future.cancel()
        steps = int(self._allowance / request.limits.period) + 1
        self._start = stamp + stamp_of(steps, request.limits.period)
        self._future = self._worker.submit(
            _plan_ahead, self._start, request, copy.deepcopy(governor), steps
        )

    def take(self, stamp: int) -> Plan | None:
        if not self._future or stamp < self._start - _EARLY:
            return None
        future, self._future = self._future, None
        if not future.done():
            future.cancel()
            allowed, self._allowance = self._allowance, min(2.0 * self._allowance, _LAST_ALLOWANCE)
            raise Late(f"no path was found within {allowed:g} s")
        try:
            if plan := future.result():
                return plan
        except futures.BrokenExecutor as error:
            raise Late("the process that plans slews died") from error
        raise NoPath("")  # the governor has all but arrived

    def close(self) -> None:
        self._worker.close()


def _warm_up() -> None:
    """The imports take longer than a plan."""
    import_module("scipy.optimize")


def _plan_ahead(start: int, request: Request, governor: Computer, steps: int) -> Plan | None:
    limits = request.limits
    state = rehearse(governor, request, steps)
    later = request.goal_after(stamp_of(steps, limits.period) / NANOSECONDS)
    if attitude.angle_between(state.attitude, later)[0] <= limits.least_turn:
        return None
    request = replace(request, start=state, goal=replace(request.goal, attitude=later))
    return Plan(start, request, plan_slew(request))
