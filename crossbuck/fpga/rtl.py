"""A user's own Verilog, in the place of the core."""

import json
import re
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from crossbuck.base import files, guard
from crossbuck.base.errors import InputError
from crossbuck.base.tools import run_verilator
from crossbuck.fpga.verilog import CORE_MODULE
from hdl.core import Port

_ERROR = re.compile(r"^%Error[-\w]*: (?:(\S.*?):(\d+):\d+: )?(.*)", re.MULTILINE)
_PURE = {"$signed", "$unsigned", "$clog2", "$bits"}
_FIXED_TYPES = {
    f"{kind}DTYPE"
    for kind in ("BASIC", "PACKARRAY", "UNPACKARRAY", "ENUM", "STRUCT", "MEMBER", "REF", "VOID")
}
_COPY, _EXPANDED = "user.v", "expanded.v"


@dataclass(frozen=True)
class UserRtl:
    """`text` has its includes and macros expanded. A port is its direction and its width.

    It is `plain` if all its state is in registers: it has no system task, queue or the like.
    """

    path: Path
    text: str
    module: str
    ports: Mapping[str, tuple[str, int]]
    plain: bool

    def check_ports(self, pins: Mapping[str, Port]) -> None:
        if problems := self.misfit(pins):
            raise InputError(
                f"{self.path}: module {self.module} {problems} "
                "(`crossbuck export` writes the ports for a site)"
            )

    def misfit(self, pins: Mapping[str, Port]) -> str:
        """How its ports differ from these, if they do."""
        wanted = dict.fromkeys(["clk", "rst", "tick"], ("input", 1))
        wanted |= {name: (f"{port.direction}put", port.width) for name, port in pins.items()}
        problems = []
        if missing := [name for name in wanted if name not in self.ports]:
            problems.append(f"lacks {_some(missing)}")
        # An extra output may be left open; an extra input would float.
        if extra := [
            n for n, (way, _) in self.ports.items() if n not in wanted and way != "output"
        ]:
            problems.append(f"has nothing to drive {_some(extra)}")
        problems += [
            f"has {name} as {_describe(*self.ports[name])}, not {_describe(*port)}"
            for name, port in wanted.items()
            if self.ports.get(name, port) != port
        ]
        return "; ".join(problems)


def read_rtl(path: Path) -> UserRtl:
    """The module is `crossbuck_core`, or else the one that no other instantiates."""
    with tempfile.TemporaryDirectory(prefix="crossbuck-") as name:
        folder = Path(name)
        (folder / _COPY).write_text(files.read_text(path), encoding="utf-8")
        # A warning would land in the middle of the expanded text.
        options = ["--no-timing", "-Wno-fatal", "-Wno-REDEFMACRO"]
        text = _verilator(["-E", f"-I{path.absolute().parent}", *options, _COPY], folder, path)
        included = set(re.findall(r'(?m)^`line \d+ "(.*)" \d$', text)) - {_COPY}
        guard.reading(*(folder / name for name in included))
        # Without the include path, Verilator cannot find a module in a file that we would not copy.
        (folder / _EXPANDED).write_text(text, encoding="utf-8")
        if re.search(rf"\bmodule\s+{CORE_MODULE}\b", text):
            options += ["--top-module", CORE_MODULE]
        _verilator(
            ["--json-only", "-Mdir", ".", "--prefix", "V", *options, _EXPANDED], folder, path
        )
        tree = json.loads((folder / "V.tree.json").read_bytes())
    # A `default_nettype none` must not reach the bench, which is read next.
    text = re.sub(r"(?m)^`line .*\n", "", text) + "\n`default_nettype wire\n"

    modules = [node for node in tree.get("modulesp", []) if node["type"] == "MODULE"]
    top_level = min((module["level"] for module in modules), default=0)
    tops = {module["name"]: module for module in modules if module["level"] == top_level}
    if CORE_MODULE not in tops and len(tops) != 1:
        found = f"has the top modules {_some(list(tops))}" if tops else "holds no module"
        raise InputError(f"{path}: {found}; it needs one, or one called {CORE_MODULE}")
    top = tops.get(CORE_MODULE) or next(iter(tops.values()))
    types = {node["addr"]: node for node in _nodes(tree) if node["type"].endswith("DTYPE")}
    ports = {
        node["name"]: (node["direction"].lower(), _width(types[node["dtypep"]]))
        for node in top["stmtsp"]
        if node["type"] == "VAR" and node.get("direction", "NONE") != "NONE"
    }
    return UserRtl(path, text, top["name"], ports, _is_plain(text, types.values()))


def _is_plain(text: str, types: Iterable[Mapping[str, Any]]) -> bool:
    tasks = set(re.findall(r"(?<![\w$])\$[a-z]\w*|\"DPI", re.sub(r"\\\S+", "", text)))
    return tasks <= _PURE and all(
        each["type"] in _FIXED_TYPES and each.get("keyword") not in ("string", "chandle", "event")
        for each in types
    )


def _verilator(arguments: list[str], folder: Path, path: Path) -> str:
    output = run_verilator(arguments, folder, check=False)
    if error := _ERROR.search(output):
        source, line, cause = error.groups()
        where = f"{path if source == _COPY else source}: line {line}" if source else path
        raise InputError(f"{where}: {cause}")
    return output


def _nodes(tree: Any) -> Iterator[dict[str, Any]]:
    yield tree
    for children in tree.values():
        if isinstance(children, list):
            for child in children:
                yield from _nodes(child)


def _width(data_type: Mapping[str, Any]) -> int:
    left, _, right = data_type.get("range", "0:0").partition(":")
    return abs(int(left) - int(right)) + 1


def _describe(direction: str, width: int) -> str:
    return f"an {direction} of {width} bit{'s' * (width != 1)}"


def _some(names: list[str]) -> str:
    return ", ".join(names[:4]) + (f" and {len(names) - 4} more" if len(names) > 4 else "")
