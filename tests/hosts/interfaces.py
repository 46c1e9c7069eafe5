"""Lists what a program may rely on in each host, one fact to a line. As a script, it saves them in a folder."""

import inspect
import re
import sys
import tempfile
import xml.etree.ElementTree as ElementTree
from pathlib import Path

from grass_session import Location
from qgis_session import Profile
from support import COMMAND, ROOT, run

sys.path.insert(0, str(ROOT / "target/python"))

COMMANDS = [
    "viewshed",
    "total",
    "cumulative",
    "intervisibility",
    "horizon",
    "site",
    "accuracy",
    "prepare",
    "tin",
]
MODULES = ["r.terrasight", "r.terrasight.total", "r.terrasight.cumulative"]
IN_QGIS = """
from qgis.core import QgsProcessingParameterNumber
result = []
for algorithm in QgsApplication.processingRegistry().providerById("terrasight").algorithms():
    for one in algorithm.parameterDefinitions():
        start, kind = f"{algorithm.name()} {one.name()}", "number" if isinstance(one, QgsProcessingParameterNumber) else one.type()
        is_needed = one.defaultValue() is None and not one.flags() & one.FlagOptional
        result.append(f"{start} {kind} = {'required' if is_needed else one.defaultValue()}")
        result += [f"{start} {index} is {label}" for index, label in enumerate(one.options() if kind == "enum" else [])]
"""


def flags():
    for command in COMMANDS:
        text = run(COMMAND, command, "--help").stdout
        yield f"{command} takes {re.sub(r' *.OPTIONS.', '', re.search(f'Usage: terrasight {command}(.*)', text)[1]).strip()} required"
        for entry in re.split(r"\n(?= +(?:-\w, )?--)", text)[1:]:
            names, entry = (
                re.findall(r"--?[\w-]+", entry.split("<")[0].strip().split("\n")[0].split("  ")[0]),
                " ".join(entry.split()),
            )
            default, choices = (
                re.search(rf"\[{key}: (.*?)\]", entry) for key in ["default", "possible values"]
            )
            yield from (
                f"{command} {name}" + (f" = {default[1]}" if default else "") for name in names
            )
            yield from (
                f"{command} {names[-1]} {choice}"
                for choice in (choices[1].split(", ") if choices else [])
            )


def keywords():
    import terrasight.dask
    from terrasight import _options

    things = {name: getattr(terrasight, name) for name in terrasight.__all__}
    things |= {
        f"dask.{name}": getattr(terrasight.dask, name) for name in ["total_viewshed", "cumulative"]
    }
    for name in ["Terrain", "Grid", "Window", "Index"]:
        things |= {
            f"{name}.{key}": getattr(things[name], key)
            for key in vars(things[name])
            if key[0] != "_"
        }
    for name, thing in things.items():
        is_error = isinstance(thing, type) and issubclass(thing, Exception)
        yield from (
            [f"{name} is {base.__name__}" for base in thing.__mro__[1:-2]] if is_error else [name]
        )
        if callable(thing) and not is_error:
            for index, one in enumerate(inspect.signature(thing).parameters.values()):
                place = index if one.kind == one.POSITIONAL_OR_KEYWORD else "keyword"
                if one.kind != one.VAR_KEYWORD:
                    yield f"{name} {place} {one.name} = {'required' if one.default is one.empty else repr(one.default)}"
    for name, kind in vars(_options).items():
        yield from (
            f"{name} {key}"
            for key in (kind.__annotations__ if name.endswith("Options") else [])
            if not key.startswith("_")
        )


def grass_options():
    location = Location()
    for module in MODULES:
        description = ElementTree.fromstring(location(f"{module} --interface-description").stdout)
        yield from (f"{module} -{flag.get('name')}" for flag in description.iter("flag"))
        names = [option.get("name") for option in description.iter("parameter")]
        for name, option in zip(names, description.iter("parameter")):
            default = (
                "required"
                if option.get("required") == "yes"
                else option.findtext("default", "").strip()
            )
            yield f"{module} {name} {option.get('type')} = {default}".strip()
            yield from (
                f"{module} {name} {value.findtext('name')}" for value in option.iter("value")
            )
        # GRASS takes any start of a name that no other shares, and the modules those that no earlier one shares.
        starts = {name[:length]: name for name in reversed(names) for length in range(1, len(name))}
        shared = [
            start for start in starts if sum(name.startswith(start[:3]) for name in names) > 1
        ]
        tried = f"for start in {' '.join(shared)}; do {module} $start=1 2>&1 | grep -q ambiguous || echo $start; done"
        taken = {*starts} - {*shared} | {*location(tried).stdout.split()}
        yield from (f"{module} {start} is {starts[start]}" for start in taken)


def qgis_parameters(profile):
    return profile.script(IN_QGIS)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(dir=".") as folder:
        qgis = qgis_parameters(Profile(Path(folder).resolve()).install())
    facts = {"command": flags(), "python": keywords(), "grass": grass_options(), "qgis": qgis}
    for host, lines in facts.items():
        Path(sys.argv[1], f"{host}.txt").write_text("\n".join(sorted(set(lines))) + "\n")
