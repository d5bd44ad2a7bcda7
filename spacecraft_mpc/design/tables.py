"""From a scenario to the core's tables. Each room fills its own part."""

from dataclasses import replace
from typing import Any

import numpy as np

from ..core import layout
from ..core.layout import HOST, Build
from ..core.scales import Scales
from ..core.tables import Tables, checksum_of
from ..scenario import Scenario
from .control.design import Design, design_controller
from .control.magnets import set_magnets
from .control.quantise import counts_per_limit, set_blocks, set_controller
from .guidance.governor import set_governor
from .health.monitor import set_monitor
from .health.sensor_check import set_sensor_check
from .integers import controllable_masks
from .navigation.estimator import set_estimator
from .navigation.predictor import set_predictor
from .tuning import full_scales
from .units import set_interface, set_units


def design_tables(scenario: Scenario) -> Tables:
    return quantise(design_controller(scenario))


def quantise(design: Design, build: Build | None = None, scales: Scales | None = None) -> Tables:
    """For an upload, give the build and the full scales of the export that is to take it.

    Raises InputError if a row cannot be written in the solver's format at all.
    """
    tables = tables_without_qp(design.scenario)
    set_controller(tables["controller"], design)
    width = build["BLOCK_PARAMETERS"] if build and build["EQUAL_BLOCKS"] else 0
    set_blocks(tables.struct, design, width)
    scales = scales or tables.scales
    set_interface(tables["interface"], tables.own_scales, scales)
    tables = replace(tables, scales=scales, residual_unit=1.0 / counts_per_limit(design))
    tables.struct["checksum"] = checksum_of(tables.struct, build or tables.build)
    return tables


def tables_without_qp(scenario: Scenario) -> Tables:
    """For every stage but the controller, whose design can take seconds."""
    struct: Any = np.zeros((), layout.TABLES)
    scales = full_scales(scenario)
    struct["formulation"] = HOST[f"FORMULATION_{scenario['controller.formulation'].upper()}"]
    struct["controller"]["wheel_count"] = scenario.wheel_count
    struct["controller"]["move_count"] = len(scales.move_lengths)
    set_governor(struct["governor"], scenario, scales)
    if not scales.takes_angles:
        struct["controller"]["controllable"] = controllable_masks(scenario.spacecraft)
        set_predictor(struct["predictor"], scenario, scales)
        set_monitor(struct["monitor"], scenario, scales)
        set_sensor_check(struct["sensor_check"], scenario, scales)
        set_estimator(struct["estimator"], scenario, scales)
    if scales.dipole:
        set_magnets(struct["magnets"], scenario, scales)
    set_units(struct["units"], scenario, scales)
    return Tables(struct, scales, scales, 0.0)
