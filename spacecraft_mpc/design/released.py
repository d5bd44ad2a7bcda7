"""The controller as release 0.1.0 designed it, for its bags and its firmware."""

from dataclasses import replace

import numpy as np

from ..core.layout import IMPULSE_ONE
from ..core.tables import Tables
from ..scenario import Scenario
from .control.design import Design, design_controller
from .control.quantise import quantise
from .control.wheel_limits import wheel_limits
from .tuning import quiet_bandwidth, ramp_steps


def released_design(scenario: Scenario) -> tuple[Design, Tables]:
    """The scenario must have no key that the release lacked."""
    limits, delay, ramp = wheel_limits(scenario), scenario["sensors.delay"], ramp_steps(scenario)
    if scenario["controller.formulation"] == "flight":
        limits = replace(limits, approach_steps=max(1.0, ramp + 4.0 * delay))
        bandwidth = quiet_bandwidth(scenario, scenario.period * max(1.0 + delay, ramp), lead=0.0)
        key = "controller.flight.bandwidth"
        scenario = scenario.replace({key: scenario[key] or bandwidth})
    design = design_controller(scenario, limits)
    tables = quantise(design)
    if not tables.uses_gpd and not scenario["controller.max_iterations"]:
        tables.settings["max_iterations"] = design.ample_iterations
    if design.tuning:
        _set_monitor(design, tables)
    rig, scales = np.zeros_like(tables.rig), replace(tables.scales, normalises_all=True)
    governor = replace(tables.governor, predictor=rig["predictor"], scales=scales)
    return design, replace(tables, rig=rig, governor=governor)


def _set_monitor(design: Design, tables: Tables) -> None:
    scenario, limits = design.scenario, design.limits
    craft = scenario.spacecraft
    viscous = scenario.array("wheels.viscous_friction") * craft.max_speed
    drag = (scenario.array("wheels.coulomb_friction") + viscous) / craft.max_torque
    blur = 10.0 * (scenario["sensors.wheel_speed_noise"] + scenario["sensors.rate_noise"])
    blur += 2.0 * scenario["sensors.wheel_speed_resolution"]
    threshold = (3.0 + 2.0 * scenario["sensors.delay"]) * limits.spendable + blur / limits.spin_step
    for name, impulse in (
        ("drag_allowance", 0.04 * limits.spendable + 1.5 * drag),
        ("failure_threshold", threshold * scenario["controller.flight.detect_failures"]),
    ):
        counts = np.minimum(np.ceil(impulse * IMPULSE_ONE), 1 << 27)
        tables.settings["wheel"][name][: craft.wheel_count] = counts
