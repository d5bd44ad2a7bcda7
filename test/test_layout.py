"""Imports point one way, in the order that docs/architecture.md gives."""

import ast
import re
from importlib.util import resolve_name

from support.tools import ROOT

ORDER = re.findall(r"^\| `(\w+)` \|", (ROOT / "docs/architecture.md").read_text(), re.MULTILINE)


def imports(path):
    package = ".".join(path.relative_to(ROOT).parts[:-1])
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom):
            yield resolve_name("." * node.level + (node.module or ""), package).split(".")
        elif isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)


def test_a_package_imports_only_those_above_it_and_only_ros_imports_rclpy():
    folders = {path.parent.name for path in ROOT.glob("spacecraft_mpc/*/__init__.py")}
    assert folders == set(ORDER)
    for rank, package in enumerate(ORDER):
        for path in (ROOT / "spacecraft_mpc" / package).rglob("*.py"):
            for top, *rest in imports(path):
                assert top != "rclpy" or package == "ros", path
                assert top != "spacecraft_mpc" or not set(rest[:1]) & set(ORDER[rank + 1 :]), path
