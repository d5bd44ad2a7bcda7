"""Where the governor's own route will have led, by the time that a plan is ready."""

from dataclasses import replace

import numpy as np

from ..flight.computer import Computer
from ..model.attitude import conjugate, rotate, turned
from ..model.signals import State, no_command
from ..model.spacecraft import usable
from .slew import Request


def rehearse(governor: Computer, request: Request, steps: int) -> State:
    """For a goal that keeps its rate, and a body that follows the plan exactly. The plan is used
    up, so give this a copy of the governor."""
    craft, period, state = request.limits.craft, request.limits.period, request.start
    spins = craft.wheel_inertia[:, None] * state.wheel_speeds
    momentum = rotate(state.attitude, craft.inertia @ state.rate + craft.wheel_axes @ spins)
    working = craft.wheel_axes * usable(request.failed_wheels, craft.wheel_count)
    sharing = np.linalg.pinv(working) / craft.wheel_inertia[:, None]
    last = no_command(craft.wheel_count, 1)
    last = replace(last, failed_wheels=last.failed_wheels + request.failed_wheels)
    governor.tables["predictor"]["is_late"] = 0  # the state is the plan's, so already predicted
    for step in range(steps):
        goal = turned(request.goal.attitude, request.goal.rate * step * period)
        governor.govern(state, replace(request.goal, attitude=goal), last)
        state = governor.start_of(0, state)
        stored = rotate(conjugate(state.attitude), momentum) - craft.inertia @ state.rate
        stored -= (craft.wheel_axes * craft.wheel_inertia) @ state.wheel_speeds
        state = replace(state, wheel_speeds=state.wheel_speeds + sharing @ stored)
    return state
