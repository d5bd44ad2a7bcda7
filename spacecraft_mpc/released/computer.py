"""The core of release 0.2.0, behind the methods of today's flight computer."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

from ..errors import InputError
from ..flight.computer import AnyComputer
from ..model.signals import Command, Reference, State, Target
from ..model.vectors import Array
from ..scenario import Scenario
from ..scenario.schema.table import PARAMETERS, shapes_design
from .archive import frozen


class ReleasedComputer:
    """`arithmetic` is one of that release's. Only one that has its `scenario` can govern."""

    core_name = "0.2.0"
    has_sensor_check = False

    def __init__(self, arithmetic: Callable[[], Any], scenario: Any = None) -> None:
        self._make, self._scenario = arithmetic, scenario
        self._controller = frozen("flight.controller").Controller(arithmetic())

    @property
    def tables(self) -> Any:
        """None in floating point."""
        return self._controller.arithmetic.tables

    @property
    def has_estimator(self) -> bool:
        return bool(self.tables and self.tables.estimator.is_used)

    @property
    def flies_as_nodes_do(self) -> bool:
        """The tables of 0.1.0 have no predictor, and 0.2.0's governor node had one beside them."""
        tables = self.tables
        return bool(tables and (tables.scales.takes_angles or tables.governor.predicts))

    @property
    def governor_status(self) -> Array:
        return self._governor.status

    def stored_tables(self) -> str:
        return frozen("core.stored").to_json(self.tables)

    def afresh(self) -> "ReleasedComputer":
        return ReleasedComputer(self._make, self._scenario)

    def estimate(self, sample: Array, gyro: Array) -> tuple[Array, Array]:
        return self._estimator.step(sample, gyro)

    def govern(self, state: State, target: Target, last: Command) -> Reference:
        return Reference(**vars(self._governor.step(state, target, last)))

    def control(self, state: State, reference: Reference) -> Command:
        theirs = frozen("model.signals").Reference(
            reference.attitude, reference.rate, reference.acceleration
        )
        return Command(**vars(self._controller.step(state, theirs)))

    def fly(self, state: State, target: Target) -> Command:
        return Command(**vars(self._loop.step(state, target)))

    def resume(self, failed_wheels: int = 0, torque: Array | float = 0.0) -> None:
        self._controller.resume(failed_wheels, torque)

    def activate(self, other: "ReleasedComputer") -> None:
        self._controller.swap(other._make())

    def start_of(self, run: int, measured: State) -> State:
        return State(**vars(self._governor.start_of(run, measured)))

    def authority(self, run: int) -> float:
        return self._governor.authority(run)

    @cached_property
    def _estimator(self) -> Any:
        return frozen("flight.estimator").Estimator(self.tables.estimator)

    @cached_property
    def _governor(self) -> Any:
        return frozen("flight.assembly").create_governor(self._scenario)

    @cached_property
    def _loop(self) -> Any:
        return frozen("flight.whole_loop").WholeLoop(self.tables)


@dataclass(frozen=True)
class Core:
    """How a release makes a computer. `load` raises ValueError for tables that it cannot fly."""

    design: Callable[[Scenario], AnyComputer]
    load: Callable[[str], AnyComputer]


def _design(version: str, scenario: Scenario) -> ReleasedComputer:
    theirs = _as_released(scenario)
    if version == "0.2.0":
        design = frozen("design.design").design_controller(theirs)
        tables = frozen("design.quantise").quantise(design)
    elif lacking := frozen("scenario.rigs").needs_flight(theirs):
        raise scenario.error(lacking[0], f"is unknown to the core of {version}")
    else:
        design, tables = frozen("design.released").released_design(theirs)
    return ReleasedComputer(
        partial(frozen("flight.assembly").arithmetic_for, design, tables), theirs
    )


def _load(text: str) -> ReleasedComputer:
    tables = frozen("core.stored").from_json(text)
    return ReleasedComputer(partial(frozen("flight.fixed_point").FixedPointArithmetic, tables))


def _as_released(scenario: Scenario) -> Any:
    """A newer key is left out, unless it would have changed the design."""
    known, given = frozen("scenario.table").PARAMETERS, Scenario().differences(scenario)
    for key in given.keys() - known.keys():
        if shapes_design(key) and given[key] != PARAMETERS[key].default:
            raise InputError(f"{scenario.source}: {key}: is unknown to the core of 0.2.0")
    values = {key: value for key, value in given.items() if key in known}
    return frozen("scenario").Scenario(values, scenario.source)


CORES = {version: Core(partial(_design, version), _load) for version in ("0.2.0", "0.1.0")}
