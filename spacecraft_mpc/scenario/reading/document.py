"""Between the text of a ROS 2 parameter file and a flat mapping of dotted keys.

Scalars are kept as text and typed by the parameter table, not by YAML 1.1, which would read
`1e-3` as a string and `010` as eight.
"""

from collections.abc import Iterator, Mapping
from typing import Any

import yaml

from .spellings import NODE_OPTIONS, is_our_block, is_ros_own

MAX_BYTES = 256 << 10
MAX_DEPTH = 12
MAX_VALUES = 50_000
_PARAMETERS = "ros__parameters"
_MERGE = "<<"
_INVISIBLE = {"\t": "tab, which cannot indent", "\N{NO-BREAK SPACE}": "no-break space"}
_Loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


def parse_document(text: str) -> dict[str, Any]:
    """The parameters of all the file's nodes. Raises ValueError with the cause."""
    tree = parse_value(text)
    if tree is None:
        return {}
    if not isinstance(tree, dict):
        raise ValueError(f"is not a ROS 2 parameter file: expected '/**:' and '{_PARAMETERS}:'")
    blocks: dict[str, dict[str, Any]] = {}
    for key, value in flatten(tree):
        node, _, name = key.rpartition(f"{_PARAMETERS}.")
        if not (key.endswith(_PARAMETERS) and value is None):
            blocks.setdefault(node.rstrip("."), {})[name] = value
    values: dict[str, Any] = {}
    for node, block in blocks.items():  # all of our nodes share one scenario
        for name, value in block.items() if is_our_block(node, block) else ():
            if name == "autostart" and str(value).lower() in ("false", "no", "off"):
                values[name] = value
            is_shared = name not in NODE_OPTIONS and not is_ros_own(name)
            if values.setdefault(name, value) != value and is_shared:
                raise ValueError(
                    f"{name}: duplicate key, with different values for different nodes"
                )
    return values


def parse_value(text: str) -> Any:
    """YAML as nested dicts, lists and strings, within the limits on nesting and size."""
    try:
        _check_depth(text)
        root = yaml.compose(text, Loader=_Loader)
    except yaml.MarkedYAMLError as error:
        line = f"line {error.problem_mark.line + 1}: " if error.problem_mark else ""
        hints = [f"; the file has a {name}" for mark, name in _INVISIBLE.items() if mark in text]
        cause = " ".join(filter(None, (error.context, error.problem)))
        raise ValueError(f"{line}invalid YAML: {cause}{''.join(hints)}") from error
    except (yaml.YAMLError, UnicodeError) as error:
        raise ValueError(f"invalid YAML: {str(error).splitlines()[0]}") from error
    return None if root is None else _build(root, (), iter(range(MAX_VALUES)))


def flatten(tree: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Dotted keys and their values. A key may not be written both nested and dotted."""
    seen = set()
    for name, value in tree.items():
        key = f"{prefix}{name}"
        for item in flatten(value, f"{key}.") if isinstance(value, Mapping) else [(key, value)]:
            if item[0] in seen:
                raise ValueError(f"{_short(item[0])}: duplicate key")
            seen.add(item[0])
            yield item


def format_document(values: Mapping[str, Any]) -> str:
    """A parameter file that rcl's strict parser accepts, with numbers that round-trip."""
    tree: dict[str, Any] = {}
    for key, value in values.items():
        *sections, name = key.split(".")
        branch = tree
        for section in sections:
            branch = branch.setdefault(section, {})
        branch[name] = _plain(value)
    return yaml.dump(
        {"/**": {_PARAMETERS: tree}}, Dumper=_Dumper, sort_keys=False, allow_unicode=True
    )


class _Quoted(str):
    """Text that must not be taken for a number or a boolean."""


class _Dumper(yaml.SafeDumper):
    pass


_Dumper.add_representer(
    _Quoted, lambda dumper, text: dumper.represent_scalar("tag:yaml.org,2002:str", str(text), '"')
)
_Dumper.add_representer(
    list, lambda dumper, items: dumper.represent_sequence("tag:yaml.org,2002:seq", items, True)
)


def _plain(value: Any) -> Any:
    if isinstance(value, tuple):
        return [_plain(item) for item in value]
    return _Quoted(value) if isinstance(value, str) else value


def _check_depth(text: str) -> None:
    """Composing recurses, so nesting is measured first, on the event stream."""
    depth = 0
    for event in yaml.parse(text, Loader=_Loader):
        depth += isinstance(event, yaml.CollectionStartEvent)
        depth -= isinstance(event, yaml.CollectionEndEvent)
        if depth > MAX_DEPTH:
            raise ValueError(f"is nested deeper than the limit of {MAX_DEPTH} levels")


def _build(node: yaml.Node, path: tuple[str, ...], budget: Iterator[int]) -> Any:
    if next(budget, None) is None or len(path) > MAX_DEPTH:
        raise ValueError(f"expands beyond the limit of {MAX_VALUES} values or {MAX_DEPTH} levels")
    if isinstance(node, yaml.ScalarNode):
        return None if not node.style and node.value in ("", "~", "null") else node.value
    if isinstance(node, yaml.SequenceNode):
        return [_build(item, (*path, "[]"), budget) for item in node.value]
    mapping: dict[str, Any] = {}
    for key, value in node.value:
        line = key.start_mark.line + 1
        if not isinstance(key, yaml.ScalarNode):
            raise ValueError(f"line {line}: a key must be text")
        if key.value in mapping:
            raise ValueError(f"line {line}: {_short('.'.join((*path, key.value)))}: duplicate key")
        mapping[key.value] = _build(value, (*path, key.value), budget)
    if isinstance(mapping.get(_MERGE), dict):
        return {**mapping.pop(_MERGE), **mapping}
    return mapping


def _short(key: str) -> str:
    return key.rpartition(f"{_PARAMETERS}.")[2]
