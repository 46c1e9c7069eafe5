"""Prints the Python package's `_abi.py`, which is the C header in ctypes."""

from __future__ import annotations

import re
import sys
from pathlib import Path
from typing import Any

from pycparser import CParser, c_ast

PREFIX = "terrasight_"
SCALARS = {
    "double": "c_double",
    "float": "c_float",
    "int32_t": "c_int32",
    "int64_t": "c_int64",
    "size_t": "c_size_t",
    "uint8_t": "c_uint8",
    "uint32_t": "c_uint32",
    "uint64_t": "c_uint64",
}

OPENING = '''\
"""terrasight.h in ctypes. `make generated` writes this file; do not edit it."""

from __future__ import annotations

import ctypes
from typing import Any

from ._pointer import Pointer
'''


def class_name(c_name: str) -> str:
    return c_name.removeprefix(PREFIX).title().replace("_", "")


def parse(header: str) -> Any:
    """The declarations of the header, as a C compiler sees them."""
    code = re.sub(r"/\*.*?\*/|//[^\n]*", "", header, flags=re.S)
    code = re.sub(r"#ifdef __cplusplus.*?#endif", "", code, flags=re.S)
    code = re.sub(r"^#.*", "", code, flags=re.M)

    # The parser only needs to know that these names are types.
    known_types = "".join(f"typedef int {name};" for name in SCALARS if name.endswith("_t"))
    return CParser().parse(known_types + code)


def base_name(node: Any) -> str:
    """The name of a type that is no pointer."""
    kind = node.type
    return kind.names[0] if isinstance(kind, c_ast.IdentifierType) else kind.name


def parameters_of(function: Any) -> list[Any]:
    types = [parameter.type for parameter in function.args.params]
    is_void = isinstance(types[0], c_ast.TypeDecl) and base_name(types[0]) == "void"
    return [] if is_void else types


class Writer:
    """Turns declarations into Python, each type before its first use."""

    def __init__(self, declarations: list[Any]) -> None:
        #: The declarations that are not yet written, by name. Those without a name only announce a struct.
        self.waiting = {one.name: one for one in declarations if one.name}
        self.blocks: list[str] = []
        self.choices: dict[str, list[str | None]] = {}
        self.structs: list[str] = []
        self.functions: list[str] = []

    def ctype(self, node: Any) -> str:
        if isinstance(node, c_ast.ArrayDecl):
            return f"{self.ctype(node.type)} * {node.dim.value}"
        if isinstance(node, c_ast.PtrDecl):
            return self.pointer_to(node.type)
        if isinstance(node.type, c_ast.Enum):
            return "ctypes.c_int"

        name = base_name(node)
        self.add(name)
        if name == "void":
            return "None"
        return f"ctypes.{SCALARS[name]}" if name in SCALARS else class_name(name)

    def pointer_to(self, node: Any) -> str:
        """Numbers are passed by their address, and so are handles."""
        if isinstance(node, c_ast.PtrDecl):
            return f"ctypes.POINTER({self.pointer_to(node.type)})"

        name = base_name(node)
        self.add(name)
        if name == "char":
            return "ctypes.c_char_p"
        if name in self.structs:
            return f"ctypes.POINTER({class_name(name)})"
        return "ctypes.c_void_p"

    def parameter(self, node: Any) -> str:
        kind = self.ctype(node)
        return "Pointer" if "c_void_p" in kind else kind

    def add_enum(self, enum: Any) -> None:
        constants = {int(one.value.value): one.name for one in enum.values.enumerators}
        # The codes of cells are data, and no list to choose from.
        if max(constants) > 2 * len(constants):
            return

        words = enum.name.upper().split("_") + ["ERROR"]
        names: list[str | None] = [None] * (max(constants) + 1)
        for number, constant in constants.items():
            own = constant.split("_")
            while own[0] in words and len(own) > 1:
                own.pop(0)
            names[number] = None if own == ["DEFAULT"] else "-".join(own).lower()
        self.choices[enum.name.removeprefix(PREFIX)] = names

    def add_struct(self, struct: Any) -> None:
        fields = "".join(f'("{one.name}", {self.ctype(one.type)}),' for one in struct.decls)
        self.blocks.append(
            f"class {class_name(struct.name)}(ctypes.Structure):\n"
            f'    C_NAME = "{struct.name.removeprefix(PREFIX)}"\n'
            f"    __slots__ = ()\n"
            f"    _fields_ = [{fields}]\n"
        )
        self.structs.append(struct.name)

    def add_callback(self, name: str, function: Any) -> None:
        types = map(self.ctype, [function.type, *parameters_of(function)])
        self.blocks.append(f"{class_name(name)} = ctypes.CFUNCTYPE({', '.join(types)})\n")

    def add_function(self, name: str, function: Any) -> None:
        result = self.ctype(function.type)
        parameters = ", ".join(map(self.parameter, parameters_of(function)))
        self.functions.append(f'"{name.removeprefix(PREFIX)}": ({result}, [{parameters}]),')

    def add(self, name: str) -> None:
        """Writes a declaration, unless that is done."""
        declaration = self.waiting.pop(name, None)
        if declaration is None:
            return

        kind = declaration.type
        if isinstance(kind, c_ast.FuncDecl):
            self.add_function(declaration.name, kind)
        elif isinstance(kind, c_ast.PtrDecl):
            self.add_callback(declaration.name, kind.type)
        elif isinstance(kind.type, c_ast.Enum):
            self.add_enum(kind.type)
        elif isinstance(kind.type, c_ast.Struct) and kind.type.decls:
            self.add_struct(kind.type)


def generate(header: str) -> str:
    writer = Writer(parse(header).ext)
    for name in list(writer.waiting):
        writer.add(name)

    constants = re.findall(r"^#define TERRASIGHT_(\w+) (\d+)$", header, re.M)
    return "\n".join(
        [
            OPENING,
            *(f"{name} = {value}" for name, value in constants),
            "\n#: The names of each enum's constants, by their numbers from 0. None is the default.",
            f"CHOICES: dict[str, list[str | None]] = {writer.choices!r}\n",
            *writer.blocks,
            "#: The result and the parameters of each function, by its name without the prefix.",
            f"FUNCTIONS: dict[str, tuple[Any, list[Any]]] = {{{''.join(writer.functions)}}}",
        ]
    )


if __name__ == "__main__":
    print(generate(Path(sys.argv[1]).read_text()))
