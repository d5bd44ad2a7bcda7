"""Per-wheel numbers for the first move's window."""

from dataclasses import dataclass

import numpy as np

from ...model.vectors import Array
from ...scenario import Scenario
from ..tuning import ramp_steps
from . import paper

MAX_CLEARANCE = 0.01  # of the speed limit


@dataclass(frozen=True, eq=False)
class WheelLimits:
    """Torques are fractions of each wheel's limit; speeds are in rad/s."""

    max_change: Array  # of torque in a period
    max_speed: Array
    speed: Array  # the limit that the controller holds; 0 for none
    speed_step: Array  # what a period of full torque adds
    spin_step: Array  # the same in inertial space
    approach_steps: float  # periods over which a speed margin may be spent
    coupled: bool  # whether the QP must allow for the wheels' effect on each other's speed

    @property
    def spendable(self) -> Array:
        """Less than 1 for a wheel that full torque would fill within a period."""
        return np.minimum(1.0, self.max_speed / self.speed_step)


def wheel_limits(scenario: Scenario) -> WheelLimits:
    craft, period = scenario.spacecraft, scenario.period
    max_change = np.full(craft.wheel_count, 2.0)
    if scenario["wheels.max_torque_rate"]:
        rate = scenario.array("wheels.max_torque_rate")
        max_change = np.minimum(max_change, rate * period / craft.max_torque)
    spin_step = period * craft.max_torque / craft.wheel_inertia
    held = float(scenario["constraints.wheel_speed"])

    if scenario["controller.formulation"] == "paper":
        speed_step = np.diag(paper.reduced_model(scenario)[1][3:]) * craft.max_torque
        speed = held * craft.max_speed
        return WheelLimits(max_change, craft.max_speed, speed, speed_step, spin_step, 1.0, False)

    steps = period * np.abs(craft.wheel_response) * craft.max_torque
    speed_step = np.diag(steps)
    coupling = steps.sum(axis=1) - speed_step  # what the other wheels can add, through the body
    # The window keeps clear of that if it is small. If not, the QP's rows model it exactly.
    coupled = bool(np.any(coupling > MAX_CLEARANCE * craft.max_speed))
    speed = craft.max_speed - coupling * (not coupled)
    # Spending 1/K of the margin a step needs no faster change than the rate limit allows.
    approach_steps = max(1.0, ramp_steps(scenario))
    return WheelLimits(
        max_change, craft.max_speed, held * speed, speed_step, spin_step, approach_steps, coupled
    )
