"""The source has the layers that the architecture page gives it, and no files that import each other in a circle."""

import ast
import graphlib
import re
from collections import defaultdict

import pytest
from support import ROOT

SOURCE = ROOT / "src"


def expanded(tree):
    """The paths in the text after `use`, each as a list of names."""
    start, brace, rest = tree.strip().partition("{")
    prefix = [name for name in re.sub(r"\s+as\s+\w+", "", start).split("::") if name]
    if not brace:
        return [prefix] if prefix else []

    branches, depth = [""], 0
    for character in rest[:-1]:
        depth += (character == "{") - (character == "}")
        if character == "," and depth == 0:
            branches.append("")
        else:
            branches[-1] += character
    return [prefix + path for branch in branches for path in expanded(branch)]


def module_of(file):
    parts = file.relative_to(SOURCE).with_suffix("").parts
    return parts[:-1] if parts[-1] in ["mod", "lib"] else parts


class Crate:
    """The library's modules, each as a tuple of names, and what each of them uses."""

    def __init__(self):
        files = [
            file for file in SOURCE.rglob("*.rs") if "bin" not in file.relative_to(SOURCE).parts
        ]
        self.used = {module_of(file): [] for file in files}
        self.exported = defaultdict(dict)

        for file in files:
            self.read(module_of(file), file.read_text())

    def read(self, module, text):
        code = re.sub(r"//.*", "", text.split("#[cfg(test)]\nmod tests")[0])
        statement = r"(?m)^\s*(pub\S* )?use ([^;]+);"

        for is_export, tree in re.findall(statement, code):
            for path in expanded(tree):
                self.exported[module][path[-1]] = self.absolute(module, path)
                if not is_export:
                    self.used[module].append(self.absolute(module, path))

        # Paths are also written out in the code.
        for path in re.findall(r"(?<![\w:.])\w+(?:::\w+)+", re.sub(statement, "", code)):
            self.used[module].append(self.absolute(module, path.split("::")))

    def absolute(self, module, path):
        first, *rest = path
        if first == "crate":
            return tuple(rest)
        if first == "super":
            return self.absolute(module[:-1], rest if rest[0] == "super" else ["self", *rest])
        if first == "self":
            return (*module, *rest)
        return (*module, *path) if module and (*module, first) in self.used else None

    def home(self, path):
        """The module that defines what a path names, behind any re-exports."""
        length = max(length for length in range(len(path) + 1) if path[:length] in self.used)
        module = path[:length]
        origin = self.exported[module].get(path[length]) if length < len(path) else None
        return self.home(origin) if origin else module

    def neighbours(self):
        """For each folder, the files and folders in it that each of its own uses."""
        folders = defaultdict(lambda: defaultdict(set))

        for module, paths in self.used.items():
            for other in {self.home(path) for path in paths if path} - {module}:
                own, theirs = (*module, "mod"), (*other, "mod")
                depth = next(i for i, names in enumerate(zip(own, theirs)) if names[0] != names[1])
                folders["/".join(own[:depth])][own[depth]].add(theirs[depth])
        return folders


def circle_in(graph):
    try:
        graphlib.TopologicalSorter(graph).prepare()
    except graphlib.CycleError as error:
        return error.args[1]
    return None


def test_no_rust_files_use_each_other_in_a_circle():
    folders = Crate().neighbours()

    assert "wedge" in folders["viewshed/sweep"]["edge_screen"]
    assert {folder: circle_in(graph) for folder, graph in folders.items() if circle_in(graph)} == {}


def test_each_folder_uses_only_those_above_it_on_the_architecture_page():
    rows = re.findall(
        r"(?m)^\| (`.*?) \|", (ROOT / "docs/architecture.md").read_text().split("\n## ")[0]
    )
    order = [name for row in rows for name in re.findall(r"`(\w+)`", row)]

    upward = {
        (user, used)
        for user, all_used in Crate().neighbours()[""].items()
        for used in all_used
        if order.index(used) > order.index(user)
    }
    assert upward == set()


def python_imports(package):
    """For each file of a package, the files that it imports, also within functions and for type hints."""

    def file_of(path):
        return next(
            (file for file in [path.with_suffix(".py"), path / "__init__.py"] if file.exists()),
            None,
        )

    graph = defaultdict(set)
    for file in package.rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text())):
            if isinstance(node, ast.ImportFrom) and node.level:
                base = file.parents[node.level - 1].joinpath(*(node.module or "").split("."))

                # The QGIS plugin gets its copy of the Python package only when it is built.
                names = [alias.name for alias in node.names if alias.name != "terrasight"]
                graph[file] |= {file_of(base / name) or file_of(base) for name in names} - {None}

        # Some modules are imported by their name, once they are needed.
        for name in re.findall(r'module\("\.?(\w+)"', file.read_text()):
            graph[file] |= {file_of(file.parent / name)} - {None}
    return graph


@pytest.mark.parametrize("package", ["plugin/python/terrasight", "plugin/qgis/terrasight_qgis"])
def test_no_python_files_import_each_other_in_a_circle(package):
    graph = python_imports(ROOT / package)

    assert len(graph) > 10 and circle_in(graph) is None
