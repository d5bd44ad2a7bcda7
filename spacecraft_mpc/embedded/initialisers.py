"""NumPy arrays and structs as C initialisers."""

import textwrap
from typing import Any

import numpy as np

_WIDTH = 92
_INDENT = "    "


def initialiser(value: Any) -> str:
    """On one line if it fits; else one member a line, with a struct's members named."""
    value = np.asarray(value)
    names = None if value.ndim else value.dtype.names
    if not value.ndim and not names:
        return f"0x{int(value):x}u" if value.dtype == np.uint32 else repr(value.item())
    members = [initialiser(member) for member in ([value[n] for n in names] if names else value)]
    line = ", ".join(members)
    if len(line) <= _WIDTH and "\n" not in line:
        return f"{{{line}}}"
    if names:
        lines = [f"/* {name} */ {member}," for name, member in zip(names, members, strict=True)]
    elif value.ndim == 1 and not value.dtype.names:
        lines = textwrap.wrap(line, _WIDTH)
    else:
        lines = [f"{member}," for member in members]
    return "{\n" + textwrap.indent("\n".join(lines), _INDENT) + "\n}"
