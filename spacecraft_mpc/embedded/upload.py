"""Tables for a board that flies an export, or the key for which it needs a new one."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ..core.image import upload_image
from ..core.layout import Build
from ..core.scales import Scales
from ..core.tables import Tables
from ..design.certificate.bounds import require_no_overflow
from ..design.control.design import design_controller
from ..design.tables import quantise
from ..errors import InputError
from ..scenario import Scenario
from ..scenario.schema.table import shapes_design
from .boards import require_fixed_point
from .exported import Exported

_SPEED_ROOM = 0.75  # of the export's full scale, that a speed limit may reach
_RATE_ROOM, _ACCELERATION_ROOM = 3.0, 2.05  # times the export's; the design's own have 4 and 2
_COARSEST_RATE = 1e-3  # of the export's full scale

_FIXED_KEYS = {
    "controller.period": "the firmware's timer has the old one",
    "controller.formulation": "the export holds the code of another",
    "controller.solver": "the export holds the code of another",
    "controller.horizon": "the export's moves have other lengths",
    "controller.control_horizon": "the export's moves have other lengths",
    "wheels.command": "the firmware sends its drives the other kind",
}
_ROOM = {
    "WITH_ZONE": "the code for a zone",
    "WITH_MONITOR": "the wheel monitor",
    "WITH_PROBES": "the code for probes",
    "WITH_SENSOR_CHECK": "the sensor check",
    "WITH_LEAD": "the code for delay, lag and slow tachometers",
    "WITH_DROOP": "the code for torque that falls with speed",
    "WITH_FREE_AXIS": "the code for a free axis",
    "CONES": "room for that many cones",
    "DELAY": "room for that long a delay",
    "ITERATIONS": "the solver's iterations that further limits need",
}
_QP_SIZES = ("BLOCKS", "ROWS", "COEFFICIENTS", "BLOCK_ROWS", "WARM_ROWS")
_BLOCK_SIZES = ("BLOCK_VARIABLES", "BLOCK_PARAMETERS")


@dataclass(frozen=True, eq=False)
class Upload:
    tables: Tables
    image: bytes
    changed: list[str]  # the keys of the design that differ from the export's


class _Misfit(Exception):
    """Why a scenario's tables do not fit an export."""


def design_upload(scenario: Scenario, exported: Exported) -> Upload:
    """Raises InputError, with the key, for a scenario that needs a new export."""
    require_fixed_point(scenario)
    own = exported.scenario
    changes = {
        key: value
        for key, value in own.differences(scenario).items()
        if shapes_design(key) and own[key] != scenario[key]
    }
    for key, cause in _interface_changes(own, scenario):
        raise scenario.error(key, f"needs a new export: {cause}")
    try:
        tables = _fitted(scenario, exported)
    except _Misfit as misfit:
        keys = [key for key, value in changes.items() if _misfits(exported, key, value, misfit)]
        named = ", ".join(keys or _last_straw(scenario, exported, list(changes)))
        raise scenario.error(named, f"needs a new export: {misfit}") from None
    return Upload(tables, upload_image(tables, exported.build, exported.identity), list(changes))


def _interface_changes(own: Scenario, scenario: Scenario) -> Iterator[tuple[str, str]]:
    """What the firmware around the library has been written for."""
    yield from ((key, cause) for key, cause in _FIXED_KEYS.items() if own[key] != scenario[key])
    if own.wheel_count != scenario.wheel_count:
        yield "wheels.axes", f"the export has {own.wheel_count} wheels"
    if len(own.torquers[1]) != len(scenario.torquers[1]):
        key = "magnetorquers." + ("axes" if own.torquer_names else "max_dipole")
        key = key if scenario.torquer_names else "magnetorquers.max_dipole"
        yield key, f"the export has {len(own.torquers[1])} magnetorquers"
    if own.has_estimator != scenario.has_estimator:
        key = "estimator.enabled"
        key = key if own[key] != scenario[key] else "sensors.attitude_period"
        yield key, f"the export has {'an' if own.has_estimator else 'no'} estimator"
    pairs = zip(scenario.cones.names, scenario.cones.sources, own.cones.sources, strict=False)
    for index, (name, source, was) in enumerate(pairs):
        if source != was:
            key = f"constraints.{name.split()[0]}.source"
            yield key, f"the firmware's cone_direction[{index}] is for a cone that is {was}"


def _fitted(scenario: Scenario, exported: Exported) -> Tables:
    """Where the export's QP is one block, so is that of an inertia that would let it split."""
    design = design_controller(scenario)
    if design.tuning and exported.build["BLOCK_VARIABLES"] > design.blocks[0].normals.shape[1]:
        unsplit = design_controller(scenario, is_split=False)
        is_alike = unsplit.blocks[0].normals.shape[1] == exported.build["BLOCK_VARIABLES"]
        design = unsplit if is_alike else design
    tables = quantise(design, exported.build, exported.scales)
    for cause in (*_lacks(exported.build, tables.build), *_beyond(exported.scales, tables)):
        raise _Misfit(cause)
    require_no_overflow(design, tables)
    if not tables.is_sound:
        raise _Misfit("the board would find the tables out of range")
    return tables


def _lacks(has: Build, needs: Build) -> Iterator[str]:
    yield from (f"it lacks {what}" for name, what in _ROOM.items() if needs[name] > has[name])
    if needs["FACES"] != has["FACES"]:
        yield f"its wheels' envelope has {has['FACES']} pairs of faces, not {needs['FACES']}"
    is_alike = needs["EQUAL_BLOCKS"] and all(needs[name] == has[name] for name in _BLOCK_SIZES)
    is_larger = any(needs[name] > has[name] for name in (*_QP_SIZES, *_BLOCK_SIZES))
    if is_larger or (has["EQUAL_BLOCKS"] and not is_alike):
        yield "its QP has another shape"


def _beyond(outer: Scales, tables: Tables) -> Iterator[str]:
    own = tables.own_scales
    if np.any(np.greater(own.torque, outer.torque)):
        yield f"its torques end at {max(outer.torque):g} N m"
    if np.any(np.greater(own.dipole, outer.dipole)):
        yield f"its dipoles end at {max(outer.dipole):g} A m^2"
    if np.any(0.5 * np.divide(own.wheel_speed, outer.wheel_speed) > _SPEED_ROOM):
        yield f"its speed limits end at {_SPEED_ROOM * max(outer.wheel_speed):g} rad/s"
    if not _COARSEST_RATE * outer.rate <= own.rate <= _RATE_ROOM * outer.rate:
        yield f"its rates have a full scale of {outer.rate:g} rad/s"
    if own.acceleration > _ACCELERATION_ROOM * outer.acceleration:
        yield f"its accelerations have a full scale of {outer.acceleration:g} rad/s^2"


def _misfits(exported: Exported, key: str, value: object, misfit: _Misfit) -> bool:
    """Whether one change alone brings about this misfit."""
    try:
        with suppress(InputError):
            _fitted(exported.scenario.replace({key: value}), exported)
    except _Misfit as own:
        return own.args == misfit.args
    return False


def _last_straw(scenario: Scenario, exported: Exported, keys: list[str]) -> list[str]:
    """For keys that only count together, as a cone's do: those of each section that must go."""
    for section in dict.fromkeys(key.rpartition(".")[0] for key in keys):
        own = [key for key in keys if key.rpartition(".")[0] == section]
        undone = scenario.differences(exported.scenario)
        with suppress(InputError, _Misfit):
            _fitted(scenario.replace({key: undone[key] for key in own}), exported)
            return own
    return keys
