"""Other ways in which people write a scenario, brought to the table's keys."""

import difflib
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ..schema.table import ALTERNATIVES, CONE_KINDS, PARAMETERS

NODE_OPTIONS = (
    *("autostart", "board", "bag", "scenario_name", "await_recorder", "print_progress"),
    *("simulated", "state_file", "publish_tf", "expect_recorder"),
)
"""Parameters of single nodes, which may stand in a file beside the scenario."""

_NODES = ("**", "*", "", "simulator", "estimator", "governor", "controller", "recorder", "drive")
_ROS_OWN = ("use_sim_time", "start_type_description_service", "qos_overrides")
_PLURALS = {"axis": "axes", "name": "names"}
_KNOWN = [*PARAMETERS, *ALTERNATIVES]
_WHEELS_EXAMPLE = (
    "wheels: [{axis: [1, 0, 0], inertia: 1e-5, max_torque: 1e-3, max_speed: 600}, ...]"
)
SECTIONS = {key.rsplit(".", depth)[0] for key in PARAMETERS for depth in (1, 2) if "." in key}


def is_ros_own(key: str) -> bool:
    return key.partition(".")[0] in _ROS_OWN


def is_our_block(node: str, keys: Iterable[str]) -> bool:
    """Another node's block counts if it holds one of our keys, however misspelt."""
    name, keys = node.replace(".", "/").rpartition("/")[2], list(keys)
    if keys == ["autostart"] and ("control" in name or name == "bridge"):  # too grave to pass over
        return True
    return name in _NODES or any(
        difflib.get_close_matches(key[:100], _KNOWN, 1, 0.85)
        for key in keys
        if "." in key or key in PARAMETERS
    )


def respell(items: Mapping[str, Any]) -> dict[str, Any]:
    """Takes wheels and cones as lists, and axes as columns. Raises ValueError."""
    items = dict(items)
    if isinstance(items.get("wheels"), list):
        for key, values in _by_key(items.pop("wheels")).items():
            if items.setdefault(key, values) is not values:
                raise ValueError(f"{key}: duplicate key")
    for section in (f"constraints.{kind}" for kind in CONE_KINDS):
        if isinstance(items.get(section), list):
            items |= _cones_by_key(section, items.pop(section))
    for key in items.keys() & {"wheels.axes", "plant.wheel_axes"}:
        rows = items[key].tolist() if isinstance(items[key], np.ndarray) else items[key]
        if isinstance(rows, (list, tuple)) and len(rows) == 3:
            lengths = {len(row) if isinstance(row, (list, tuple)) else 3 for row in rows}
            if len(lengths) == 1 and lengths != {3}:  # 3 by 3 stays one row a wheel
                items[key] = [list(axis) for axis in zip(*rows, strict=True)]
    return items


def _by_key(wheels: list[Any]) -> dict[str, list[Any]]:
    if not wheels or not all(isinstance(wheel, Mapping) for wheel in wheels):
        raise ValueError(f"wheels: as a list, it takes one mapping a wheel: {_WHEELS_EXAMPLE}")
    names = dict.fromkeys(name for wheel in wheels for name in wheel)
    for number, wheel in enumerate(wheels, start=1):
        if lacking := [str(name) for name in names if name not in wheel]:
            raise ValueError(f"wheels: wheel {number} lacks {lacking[0]}, which another has")
    if "axis" not in names and "axes" not in names:
        raise ValueError(f"wheels: each needs its axis: {_WHEELS_EXAMPLE}")
    return {f"wheels.{_PLURALS.get(n, n)}": [wheel[n] for wheel in wheels] for n in names}


def _cones_by_key(section: str, cones: list[Any]) -> dict[str, list[Any]]:
    if not all(isinstance(cone, Mapping) for cone in cones):
        raise ValueError(f"{section}: as a list, it takes one mapping a cone")
    defaults = {"source": "fixed", "direction": [0.0, 0.0, 0.0]}
    names = dict.fromkeys(name for cone in cones for name in cone)
    for number, cone in enumerate(cones, start=1):
        if lacking := [str(name) for name in names if name not in {*cone, *defaults}]:
            raise ValueError(f"{section}: cone {number} lacks {lacking[0]}, which another has")
    return {f"{section}.{n}": [cone.get(n, defaults.get(n)) for cone in cones] for n in names}


def without_momentum(given: Mapping[str, Any]) -> dict[str, Any]:
    """Turns `wheels.max_momentum` into the inertia or, if that is given, the speed limit.

    It is done once, so that a speed limit which is lowered later leaves the rotor as it is.
    """
    rest = dict(given)
    momentum = np.array(rest.pop("wheels.max_momentum", ()))
    if not momentum.size:
        return rest
    known, wanted = "wheels.max_speed", "wheels.inertia"
    if wanted in rest and known not in rest:
        known, wanted = wanted, known
    factor = np.array(rest.get(known, PARAMETERS[known].default))
    if len({momentum.size, factor.size, len(rest.get(wanted, ()))} - {0, 1}) > 1:
        raise ValueError("has a different number of values from wheels.inertia or wheels.max_speed")
    derived = PARAMETERS[wanted].convert(momentum / factor)
    if not np.allclose(rest.setdefault(wanted, derived), derived, rtol=0.02, atol=0.0):
        raise ValueError("is not wheels.inertia times wheels.max_speed; give two of the three")
    return rest


def advice_on(key: str) -> str:
    """What to say of a key that the table lacks."""
    if key in SECTIONS:
        return "is a section, and takes keys, not a value"
    if key.startswith("wheels.") and key.count(".") > 1:
        return f"unknown key; to describe wheels one by one, write {_WHEELS_EXAMPLE}"
    misplaced = [name for name in _KNOWN if name.rpartition(".")[2] == key.rpartition(".")[2]]
    guesses = difflib.get_close_matches(key[:100], _KNOWN, n=1, cutoff=0.8)
    guesses = guesses or difflib.get_close_matches(key[:100], misplaced or _KNOWN, 1, 0.5)
    return f"unknown key; did you mean {guesses[0]}?" if guesses else "unknown key"
