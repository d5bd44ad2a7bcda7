"""A scenario as a node's ROS parameters."""

from array import array
from collections.abc import Callable, Sequence
from typing import Any

from rcl_interfaces.msg import ParameterDescriptor, ParameterType, SetParametersResult
from rclpy.node import Node
from rclpy.parameter import Parameter as RosParameter

from ..errors import InputError
from ..scenario import Scenario
from ..scenario.parameter import Kind, Parameter
from ..scenario.table import ALTERNATIVES, PARAMETERS

_TYPES = {
    Kind.BOOLEAN: ParameterType.PARAMETER_BOOL,
    Kind.INTEGER: ParameterType.PARAMETER_INTEGER,
    Kind.NUMBER: ParameterType.PARAMETER_DOUBLE,
    Kind.TEXT: ParameterType.PARAMETER_STRING,
    Kind.NUMBERS: ParameterType.PARAMETER_DOUBLE_ARRAY,
    Kind.TEXTS: ParameterType.PARAMETER_STRING_ARRAY,
}
_ROS_OWN = ("use_sim_time", "start_type_description_service", "qos_overrides.")


def declare_option(node: Node, name: str, default: Any, description: str) -> Any:
    """A parameter of this node alone. Declare these before the scenario."""
    descriptor = ParameterDescriptor(description=description, read_only=True, dynamic_typing=True)
    value = node.declare_parameter(name, default, descriptor).value
    if type(value) is not type(default):
        raise InputError(f"{name}: must be a {type(default).__name__}, not {value!r}")
    return value


def declare_scenario(node: Node, live: bool = False) -> Scenario:
    """Declare the whole table. With `live`, the keys so marked can be set while running."""
    # rclpy has no public view of overrides that nothing declares, which a misspelt key would be.
    given = {
        name: _plain(parameter.value)
        for name, parameter in node._parameter_overrides.items()
        if not node.has_parameter(name) and not name.startswith(_ROS_OWN)
    }
    scenario = Scenario(given, "parameters")
    declarations = [
        (key, _plain(scenario[key]), _describe(parameter, live))
        for key, parameter in PARAMETERS.items()
    ]
    node.declare_parameters("", declarations, ignore_override=True)
    return scenario


def on_scenario_change(node: Node, apply: Callable[[dict[str, Any]], None]) -> None:
    """Pass each change to `apply`. An InputError from it refuses the change."""

    def check(parameters: Sequence[RosParameter]) -> SetParametersResult:
        known = [p for p in parameters if p.name in PARAMETERS or p.name in ALTERNATIVES]
        try:
            if known:
                apply({parameter.name: _plain(parameter.value) for parameter in known})
        except InputError as error:
            return SetParametersResult(successful=False, reason=str(error))
        return SetParametersResult(successful=True)

    node.add_on_set_parameters_callback(check)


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
