"""Turns a user's Amaranth into Verilog.

It is elaborated in a process of its own, since the user's project may have a package with the
name of one of ours, such as `hdl`.
"""

import json
import sys
import tempfile
from ast import literal_eval
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from crossbuck.base import files, guard, tools
from crossbuck.base.errors import InputError
from crossbuck.fpga.verilog import from_rtlil


def amaranth_to_verilog(path: Path, name: str, arguments: Mapping[str, str]) -> str:
    """`name` is a component, or a class or function that makes one. The module takes its name."""
    files.read_text(path)
    with tempfile.TemporaryDirectory(prefix="crossbuck-") as scratch:
        folder = Path(scratch)
        request = {
            "file": str(path.absolute()),
            "name": name,
            "arguments": {key: _value(text) for key, text in arguments.items()},
            "folder": str(Path.cwd()),
        }
        (folder / "request.json").write_text(json.dumps(request))
        script = Path(__file__).with_name("elaborate.py")
        run = tools.run("python", [sys.executable, "-B", "-P", script], folder, check=False)
        if not (folder / "answer.json").exists():
            raise InputError(f"{path}: Python stopped: {tools.first_error(run.stdout)}")
        answer = json.loads((folder / "answer.json").read_bytes())
    guard.reading(*map(Path, answer["files"]))
    if "error" in answer:
        file = Path(answer["file"])
        where = path if file == path.absolute() else file
        line = f"line {answer['line']}: " if answer["line"] else ""
        raise InputError(f"{where}: {line}{answer['error']}")
    return from_rtlil(answer["rtlil"])


def _value(text: str) -> object:
    with suppress(ValueError, SyntaxError):
        found = literal_eval(text.capitalize() if text.lower() in ("true", "false") else text)
        if isinstance(found, int | float | str | list | tuple):
            return found
    return text
