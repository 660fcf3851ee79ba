"""The program that python.py starts. It imports nothing of Crossbuck's.

It reads `request.json`, and writes the design as RTLIL, or what went wrong, to `answer.json`.
"""

import json
import os
import sys
import traceback
from importlib import import_module, util
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType
from typing import Any

from amaranth.back import rtlil
from amaranth.hdl import Elaboratable, Signal

_OURS = ("hdl", "twin", "constraints")


def roots_of(file: Path, working: Path) -> list[Path]:
    """Where its imports may start: above its package, beside it, and in the folders above."""
    top = file.parent
    while (top / "__init__.py").exists() and top != top.parent:
        top = top.parent
    above = [each for each in top.parents if each == top.parent or each.is_relative_to(working)]
    return list(dict.fromkeys([top, *above, working]))


def load(file: Path, roots: list[Path]) -> ModuleType:
    # A folder with no __init__.py would lose to our package of that name, wherever it stood.
    for name in _OURS:
        found = next((root / name for root in roots if any((root / name).glob("*.py"))), None)
        if found and not (found / "__init__.py").exists():
            spec = ModuleSpec(name, None, is_package=True)
            spec.submodule_search_locations = [str(found)]
            sys.modules[name] = util.module_from_spec(spec)
    sys.path[:0] = map(str, roots)
    in_ours = file.parent.name in _OURS and file.parent == roots[0]
    parts = file.relative_to(roots[0].parent if in_ours else roots[0]).with_suffix("").parts
    if len(parts) > 1:
        return import_module(".".join(part for part in parts if part != "__init__"))
    found_spec = util.spec_from_file_location("crossbuck_user", file)
    assert found_spec and found_spec.loader
    module = sys.modules[found_spec.name] = util.module_from_spec(found_spec)
    found_spec.loader.exec_module(module)
    return module


def convert(module: ModuleType, name: str, arguments: dict[str, Any]) -> str:
    if not hasattr(module, name):
        own = [
            key
            for key, value in vars(module).items()
            if isinstance(value, Elaboratable)
            or (isinstance(value, type) and value.__module__ == module.__name__)
        ]
        raise LookupError(f"it has no {name!r}" + f"; choose from {', '.join(own)}" * bool(own))
    design = getattr(module, name)
    if callable(design) and not isinstance(design, Elaboratable):
        design = design(**arguments)
    elif arguments:
        raise TypeError(f"{name} is already made, so it takes no --param")
    if not isinstance(design, Elaboratable):
        raise TypeError(f"{name} is not an Amaranth component")
    ports = None
    if not hasattr(design, "signature"):
        public = {key: value for key, value in vars(design).items() if not key.startswith("_")}
        ports = [(key, value, None) for key, value in public.items() if isinstance(value, Signal)]
    text: str = rtlil.convert(design, name=name, ports=ports, emit_src=False)
    return text


def main() -> None:
    here = Path.cwd()
    request = json.loads((here / "request.json").read_bytes())
    file, working = Path(request["file"]), Path(request["folder"])
    roots, before = roots_of(file, working), set(sys.modules)

    def theirs(name: str | None) -> bool:
        path = Path(name or "")
        return "site-packages" not in path.parts and any(map(path.is_relative_to, roots))

    os.chdir(working)
    answer: dict[str, Any]
    try:
        answer = {"rtlil": convert(load(file, roots), request["name"], request["arguments"])}
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        places = [(each.filename, each.lineno) for each in frames if each.filename != __file__]
        cause = f"{type(error).__name__}: {error}" if places else str(error)
        if isinstance(error, SyntaxError) and error.filename:
            places, cause = [(error.filename, error.lineno)], error.msg
        where, line = next((each for each in places[::-1] if theirs(each[0])), (str(file), None))
        answer = {"error": cause, "file": where, "line": line}
    read = [getattr(sys.modules[name], "__file__", None) for name in sys.modules.keys() - before]
    answer["files"] = list(filter(theirs, read))
    (here / "answer.json").write_text(json.dumps(answer))


if __name__ == "__main__":
    main()
