"""Prints docs/parameters.md: `python -m spacecraft_mpc.scenario.reference`."""

from itertools import groupby

from .schema.parameter import Parameter
from .schema.table import PARAMETERS

_INTRODUCTION = """# Parameters

Every key is optional. [Scenarios](scenarios.md) describes the file. A key marked *per wheel* also
takes one value for all wheels; one marked *live* can be [changed in flight](ros.md#parameters).

This page is made from the parameter table, by `python -m spacecraft_mpc.scenario.reference`.
"""


def reference_page() -> str:
    lines = [_INTRODUCTION]
    for section, parameters in groupby(PARAMETERS.values(), lambda p: p.key.partition(".")[0]):
        lines += [f"## {section}\n", "| Key | Type | Unit | Default | Meaning |", "|---" * 5 + "|"]
        lines += [*map(_row, parameters), ""]
    return "\n".join(lines)


def _row(parameter: Parameter) -> str:
    kind = [parameter.kind.value, parameter.allowed]
    kind += ["*per wheel*" * parameter.per_wheel, "*live*" * parameter.live]
    default = parameter.default
    if isinstance(default, tuple):
        default = ", ".join(f"{value:g}" for value in default)
    cells = (
        f"`{parameter.key}`",
        ", ".join(filter(None, kind)),
        parameter.unit
        + (f"; or use `{parameter.alternative[0]}`" if parameter.alternative else ""),
        "" if default is None else str(default).lower(),
        parameter.description,
    )
    return f"| {' | '.join(cells)} |"


if __name__ == "__main__":
    print(reference_page(), end="")
