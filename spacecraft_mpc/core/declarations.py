"""C's structs as NumPy's dtypes, read from their headers by pycparser.

The headers are parsed once. Their `#if` and `#define` lines stay in the tree, so that it can be
laid out for the sizes of any build.
"""

from __future__ import annotations  # NumPy 1.21 cannot subscript a dtype

import operator
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from pycparser import CParser, c_ast

_SCALARS = {"int32_t": "i4", "uint32_t": "u4", "int64_t": "i8", "float": "f4", "double": "f8"}
_OPERATORS = {
    "+": operator.add,
    "-": operator.sub,
    "/": operator.floordiv,
    "<<": operator.lshift,
    "|": operator.or_,
}
_STDINT = ("int32_t", "uint32_t", "int64_t", "uint8_t")
_REWRITES = (
    (r"/\*.*?\*/|\\\n", " "),
    (r"^#define (\w+) ([^\n.]+)$", r"enum { \1 = \2 };"),  # constants, if they are whole numbers
    (r"^#(if|ifdef|else|endif)\b", r"#pragma \1"),
    (r"^#ifndef\b", "#pragma guard"),
    (r"^#(?!pragma)[^\n]*", ""),
)


@dataclass(frozen=True)
class CType:
    dtype: np.dtype[Any]
    leaves: list[tuple[str, ...]]
    """For each number in it, the types that it is declared as, from the outermost typedef in."""


class Headers:
    """Each must follow those that it includes. `types` names any that are declared elsewhere."""

    def __init__(self, paths: Iterable[Path], types: Iterable[str] = ()) -> None:
        text = "".join(path.read_text(encoding="utf-8") for path in paths)
        for pattern, replacement in _REWRITES:
            text = re.sub(pattern, replacement, text, flags=re.DOTALL | re.MULTILINE)
        known = [*_STDINT, *types]
        self.nodes: list[Any] = CParser().parse(f"typedef int {', '.join(known)};\n{text}").ext
        del self.nodes[: len(known)]


class Declarations:
    """The constants and types of some headers. `macros` take the place of their own, and `types`
    gives the dtypes of those that are declared elsewhere."""

    def __init__(
        self,
        headers: Headers,
        macros: Mapping[str, int] | None = None,
        types: Mapping[str, Any] | None = None,
    ) -> None:
        self.constants = dict(macros or {})
        given = _SCALARS | dict(types or {})
        self.types = {name: CType(np.dtype(dtype), [()]) for name, dtype in given.items()}
        for node in self._compiled(headers.nodes):
            if isinstance(node, c_ast.Typedef):
                self.types[node.name] = self._type(node.type)
            elif isinstance(getattr(node, "type", None), c_ast.Enum):
                for index, item in enumerate(node.type.values.enumerators):
                    value = self._value(item.value) if item.value else index
                    self.constants.setdefault(item.name, value)

    def dtype(self, name: str) -> np.dtype[Any]:
        return self.types[name].dtype

    def _compiled(self, nodes: Iterable[Any]) -> Iterator[Any]:
        """The nodes that the preprocessor would keep. A condition is macros joined by ||."""
        conditions: list[bool] = []
        for node in nodes:
            if not isinstance(node, c_ast.Pragma):
                yield from [node] * all(conditions)
                continue
            directive, _, name = node.string.strip().partition(" ")
            if directive == "if":
                conditions.append(any(self.constants[one] for one in name.split(" || ")))
            elif directive in ("ifdef", "guard"):
                conditions.append(directive == "guard" or name in self.constants)
            elif directive == "else":
                conditions[-1] = not conditions[-1]
            else:
                conditions.pop()

    def _value(self, node: Any) -> int:
        if isinstance(node, c_ast.Constant):
            return int(node.value.rstrip("uUlL"), 0)
        if isinstance(node, c_ast.ID):
            return self.constants[node.name]
        if isinstance(node, c_ast.Cast):
            return self._value(node.expr)
        return int(_OPERATORS[node.op](self._value(node.left), self._value(node.right)))

    def _type(self, node: Any) -> CType:
        if isinstance(node, c_ast.ArrayDecl):
            item, count = self._type(node.type), self._value(node.dim)
            dtype = np.dtype((item.dtype.base, (count, *item.dtype.shape)))
            return CType(dtype, item.leaves * count)
        if isinstance(node.type, c_ast.Struct):
            members = {decl.name: self._type(decl.type) for decl in self._compiled(node.type.decls)}
            dtype = np.dtype([(name, member.dtype) for name, member in members.items()], align=True)
            return CType(dtype, [leaf for member in members.values() for leaf in member.leaves])
        [name] = node.type.names
        named = self.types[name]
        return CType(named.dtype, [(name, *named.leaves[0]), *named.leaves[1:]])
