"""Per-wheel numbers for the first move's window and for the failure monitor."""

from dataclasses import dataclass

import numpy as np

from ..model.vectors import Array
from ..scenario import Scenario
from . import paper
from .tuning import ramp_steps

_NOISE_SIGMAS = 10.0
MAX_CLEARANCE = 0.01  # of the speed limit
_UNDECLARED_DRAG = 0.04  # of the torque limit


@dataclass(frozen=True, eq=False)
class WheelLimits:
    """Torques are fractions of each wheel's limit; speeds are in rad/s."""

    max_change: Array  # of torque in a period
    speed: Array  # the limit that the controller holds; 0 for none
    speed_step: Array  # what a period of full torque adds
    spin_step: Array  # the same in inertial space
    approach_steps: float  # periods over which a speed margin may be spent
    coupled: bool  # whether the QP must allow for the wheels' effect on each other's speed
    drag_allowance: Array
    failure_threshold: Array  # torque times periods; 0 for no monitoring


def wheel_limits(scenario: Scenario) -> WheelLimits:
    craft, period = scenario.spacecraft, scenario.period
    none = np.zeros(craft.wheel_count)
    max_change = none + 2.0
    if scenario["wheels.max_torque_rate"]:
        rate = scenario.array("wheels.max_torque_rate")
        max_change = np.minimum(max_change, rate * period / craft.max_torque)
    spin_step = period * craft.max_torque / craft.wheel_inertia
    held = float(scenario["constraints.wheel_speed"])

    if scenario["controller.formulation"] == "paper":
        speed_step = np.diag(paper.reduced_model(scenario)[1][3:]) * craft.max_torque
        return WheelLimits(
            max_change, held * craft.max_speed, speed_step, spin_step, 1.0, False, none, none
        )

    steps = period * np.abs(craft.wheel_response) * craft.max_torque
    speed_step = np.diag(steps)
    coupling = steps.sum(axis=1) - speed_step  # what the other wheels can add, through the body
    # The window keeps clear of that if it is small. If not, the QP's rows model it exactly.
    coupled = bool(np.any(coupling > MAX_CLEARANCE * craft.max_speed))
    speed = craft.max_speed - coupling * (not coupled)
    # Spending 1/K of the margin a step needs no faster change than the rate limit allows, and
    # does not overshoot under a delay of K/4.
    delay = scenario["sensors.delay"]
    approach_steps = max(1.0, ramp_steps(scenario) + 4.0 * delay)

    viscous = scenario.array("wheels.viscous_friction") * craft.max_speed
    drag = (scenario.array("wheels.coulomb_friction") + viscous) / craft.max_torque
    spendable = np.minimum(1.0, craft.max_speed / speed_step)
    blur = _NOISE_SIGMAS * (scenario["sensors.wheel_speed_noise"] + scenario["sensors.rate_noise"])
    blur += 2.0 * scenario["sensors.wheel_speed_resolution"]
    threshold = (3.0 + 2.0 * delay) * spendable + blur / spin_step
    return WheelLimits(
        max_change=max_change,
        speed=held * speed,
        speed_step=speed_step,
        spin_step=spin_step,
        approach_steps=approach_steps,
        coupled=coupled,
        drag_allowance=_UNDECLARED_DRAG * spendable + 1.5 * drag,
        failure_threshold=threshold * scenario["controller.flight.detect_failures"],
    )
