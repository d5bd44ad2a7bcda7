"""A scenario as a node's ROS parameters."""

from array import array
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from rcl_interfaces.msg import ParameterDescriptor, ParameterType, SetParametersResult
from rclpy.node import Node
from rclpy.parameter import Parameter as RosParameter

from ...errors import InputError
from ...scenario import Scenario
from ...scenario.schema.parameter import Kind, Parameter
from ...scenario.schema.table import ALTERNATIVES, PARAMETERS
from ..process import steady_timer

_TYPES = {
    Kind.BOOLEAN: ParameterType.PARAMETER_BOOL,
    Kind.INTEGER: ParameterType.PARAMETER_INTEGER,
    Kind.NUMBER: ParameterType.PARAMETER_DOUBLE,
    Kind.TEXT: ParameterType.PARAMETER_STRING,
    Kind.NUMBERS: ParameterType.PARAMETER_DOUBLE_ARRAY,
    Kind.TEXTS: ParameterType.PARAMETER_STRING_ARRAY,
}
_UNSET = "null"  # as `ros2 param dump` writes it, which rcl then reads as text
_MIRROR_PERIOD = 0.1  # s


def declare_option(node: Node, name: str, default: Any, description: str) -> Any:
    """A parameter of this node alone. Declare these before the scenario."""
    descriptor = ParameterDescriptor(description=description, read_only=True, dynamic_typing=True)
    value = node.declare_parameter(name, default, descriptor).value
    if type(value) is not type(default):
        raise InputError(f"{name}: must be a {type(default).__name__}, not {value!r}")
    return value


def declare_simulated(node: Node) -> None:
    declare_option(node, "simulated", False, "Stop if anything but the simulator is a plant.")


def declare_scenario(node: Node, live: bool = False) -> Scenario:
    """Declare the whole table. With `live`, the keys so marked can be set while running."""
    # rclpy has no public view of overrides that nothing declares, which a misspelt key would be.
    given = {
        name: None if parameter.value == _UNSET else _plain(parameter.value)
        for name, parameter in node._parameter_overrides.items()
        if not node.has_parameter(name)
    }
    scenario = Scenario(given, "parameters")
    declarations = [
        (key, _plain(scenario[key]), _describe(parameter, live))
        for key, parameter in PARAMETERS.items()
    ]
    for key, (parameter, factor) in ALTERNATIVES.items():
        if live and parameter.live:
            unit = key.rpartition("_")[2]
            described = replace(parameter, description=f"{parameter.key}, in {unit}.", unit="")
            declarations.append(
                (key, _shown(scenario, parameter.key, factor), _describe(described, live))
            )
    node.declare_parameters("", declarations, ignore_override=True)
    return scenario


def scenario_changes(parameters: Sequence[RosParameter]) -> dict[str, Any]:
    known = [p for p in parameters if p.name in PARAMETERS or p.name in ALTERNATIVES]
    return {p.name: None if p.value == _UNSET else _plain(p.value) for p in known}


class LiveParameters:
    """Passes each change to `apply`, whose InputError refuses it.

    The parameters then follow `current`, so that a key and its other unit never disagree.
    """

    def __init__(
        self, node: Node, current: Callable[[], Scenario], apply: Callable[[dict[str, Any]], None]
    ) -> None:
        self._node, self._current, self._apply = node, current, apply
        self._shown: Scenario | None = None
        self._is_mirroring = False
        node.add_on_set_parameters_callback(self._check)
        steady_timer(node, _MIRROR_PERIOD, self._mirror)

    def _check(self, parameters: Sequence[RosParameter]) -> SetParametersResult:
        try:
            if (changes := scenario_changes(parameters)) and not self._is_mirroring:
                self._apply(changes)
        except InputError as error:
            return SetParametersResult(successful=False, reason=str(error))
        return SetParametersResult(successful=True)

    def _mirror(self) -> None:
        if (scenario := self._current()) is self._shown:
            return
        self._shown, self._is_mirroring = scenario, True
        spellings = {key: (parameter, 1.0) for key, parameter in PARAMETERS.items()} | ALTERNATIVES
        for key, (parameter, factor) in spellings.items():
            if parameter.live and self._node.has_parameter(key):
                value = _shown(scenario, parameter.key, factor)
                if scenario_changes([self._node.get_parameter(key)])[key] != value:
                    # Setting no value would take the parameter away.
                    shown = RosParameter(key, value=_UNSET if value is None else value)
                    self._node.set_parameters([shown])
        self._is_mirroring = False


def _shown(scenario: Scenario, key: str, factor: float) -> Any:
    value = _plain(scenario[key])
    return value if factor == 1.0 or value is None else _rounded(np.divide(value, factor))


def _rounded(values: Any) -> Any:
    """Without the last bits, which a change of unit leaves."""
    return np.vectorize(lambda value: float(f"{value:.13g}"))(values).tolist()


def _describe(parameter: Parameter, live: bool) -> ParameterDescriptor:
    # Typing is left to the table, which also takes 1 for 1.0, and one value for all wheels.
    return ParameterDescriptor(
        type=_TYPES[parameter.kind],
        description=parameter.description + (f" [{parameter.unit}]" if parameter.unit else ""),
        additional_constraints=parameter.allowed,
        read_only=not (live and parameter.live),
        dynamic_typing=True,
    )


def _plain(value: Any) -> Any:
    return list(value) if isinstance(value, (tuple, array)) else value
