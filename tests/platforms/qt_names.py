"""Looks up in PyQt6 each name that the plugin takes from Qt, such as Qt.MouseButton.LeftButton. Prints those it lacks."""

import ast
import functools
import importlib
import sys
from pathlib import Path

# QGIS 4 keeps these where Qt 5 had them.
MOVED = {"QAction": "QtGui"}
count = 0
for path in Path(sys.argv[1]).rglob("*.py"):
    nodes, classes = list(ast.walk(ast.parse(path.read_text()))), {}
    for node in nodes:
        if isinstance(node, ast.ImportFrom) and (node.module or "").startswith("qgis.PyQt."):
            for alias in node.names:
                module = importlib.import_module(
                    f"PyQt6.{MOVED.get(alias.name, node.module.split('.')[-1])}"
                )
                classes[alias.name] = getattr(module, alias.name)
    for name in {ast.unparse(node) for node in nodes if isinstance(node, ast.Attribute)}:
        first, *rest = name.split(".")
        if first in classes and all(part.isidentifier() for part in rest):
            count += 1
            try:
                functools.reduce(getattr, rest, classes[first])
            except AttributeError:
                print(f"{path}: {name}")
print(count, "names")
