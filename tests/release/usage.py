"""Crossbuck as its users meet it, through nothing but the public names and the command.

Each function gives plain data. `frozen/` holds what they gave on the release, commit fd8ab7e.
To freeze a further case, run this file with that commit first on PYTHONPATH, and keep the old ones.
"""

import dataclasses
import inspect
import json
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import typer

import crossbuck
import crossbuck.testbench
from crossbuck.cli import app

FILES, FROZEN = Path(__file__).with_name("files"), Path(__file__).with_name("frozen")
SCENARIOS = (
    *("crossing", "two-tracks", "guarded", "duplex", "station-start"),
    *("block", "token", "crossing-on-a-line", "lineside", "equipment"),
)
# Their figures are results that users have saved.
SAVED = (
    *(f"simulate {name}.toml" for name in SCENARIOS),
    "simulate unsafe.toml --junit out.xml --html out.html --waves waves",
    "verify short.toml --waves waves --jobs 1",
    "verify unsafe.toml --engine native",
    "capture board.log",
    "replay short.toml board.log",
    "headway --aspects 3 --block-m 800 --train-m 200 --sighting-m 600 --speed-kmh 100",
    "capacity --line single --run-min 8 --block-min 1.5 --use 0.6",
    "speeds --distance-km 60 --run-min 40 --stops-min 5",
    "new mill-lane --device block",
    "export short.toml --out core.v",
    "export --part 7490 --out counter.v",
    "plan lineside.toml",
)
# Their figures follow the tools or the draw, so only their keys are held.
KEYED = (
    "verify short.toml --random 2 --seed 3 --jobs 1",
    "faults short.toml --sample 200 --upsets 1 --jobs 1",
    "prove token.toml --jobs 1",
    "build short.toml --board icebreaker --pins pins.toml --out build --no-log",
    "plan short.toml --plot plan.svg --worst worst.toml",
    "doctor",
)
REFUSED = (
    "simulate misspelt.toml",
    "simulate absent.toml",
    "verify --suite none",
    "monitor no-such-port",
    "new short",
)


def names():
    """The parameters of each public function, and the members of each public class."""
    return {
        f"{module.__name__}.{name}": _described(getattr(module, name))
        for module in (crossbuck, crossbuck.testbench)
        for name in module.__all__
    }


def _described(thing):
    if inspect.isclass(thing) and issubclass(thing, Exception):
        return {"bases": [each.__name__ for each in thing.__mro__], "status": thing.exit_status}
    found = {
        "parameters": [
            [each.name, each.kind.name, _default(each)]
            for each in inspect.signature(thing).parameters.values()
        ]
    }
    if inspect.isclass(thing):
        members = {*dir(thing), *(field.name for field in dataclasses.fields(thing))}
        found["members"] = sorted(name for name in members if not name.startswith("_"))
    return found


def _default(parameter):
    given = parameter.default
    return None if given is parameter.empty else "a function" if callable(given) else repr(given)


def commands():
    """Each command's arguments, by position, and its flags."""
    group = typer.main.get_command(app)
    return {name: _options(each) for name, each in {"": group, **group.commands}.items()}


def _options(command):
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    found = {
        str(place): {"required": each.required, "many": each.nargs == -1}
        for place, each in enumerate(arguments)
    }
    for each in command.params:
        for flag in [] if each in arguments else [*each.opts, *each.secondary_opts]:
            found[flag] = {
                "required": each.required,
                "switch": each.is_flag,
                "default": str(each.default),
                "choices": _choices(each.get_help_record(typer.Context(command))[0]),
            }
    return found


def _choices(usage):
    return re.findall(r"\w+(?=[|\]>])", usage) if "|" in usage else []


def ports(name, folder):
    """The ports of a scenario's exported core, in order."""
    text = crossbuck.export(FILES / f"{name}.toml", out=folder / f"{name}.v").read_text()
    order, body = re.search(r"module crossbuck_core\((.*?)\);(.*?)endmodule", text, re.S).groups()
    declared = {line.split()[-1]: line for line in re.findall(r"\b((?:in|out)put [^;]*);", body)}
    return [declared[port] for port in re.findall(r"\w+", order)]


def outcome(status, printed):
    return {"status": status, "json": json.loads(printed) if printed else None}


def _freeze():
    frozen = {"names": names(), "commands": commands(), "ports": {}, "runs": {}}
    for line in *SAVED, *KEYED, *REFUSED:
        with tempfile.TemporaryDirectory() as folder:
            shutil.copytree(FILES, folder, dirs_exist_ok=True)
            command = [sys.executable, "-m", "crossbuck", *shlex.split(line), "--json"]
            ran = subprocess.run(command, cwd=folder, capture_output=True, text=True)
        frozen["runs"][line] = outcome(ran.returncode, ran.stdout)
        if line in KEYED:
            frozen["runs"][line]["json"] = keys(frozen["runs"][line]["json"])
    with tempfile.TemporaryDirectory() as folder:
        frozen["ports"] = {name: ports(name, Path(folder)) for name in SCENARIOS}
    for name, entries in frozen.items():
        lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items())
        (FROZEN / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


def keys(value, path=""):
    """The path of every key."""
    if isinstance(value, dict):
        found = (
            each for k, v in value.items() for each in [f"{path}/{k}", *keys(v, f"{path}/{k}")]
        )
        return sorted(set(found))
    if isinstance(value, list):
        return sorted({each for item in value for each in keys(item, path)})
    return []


if __name__ == "__main__":
    _freeze()
