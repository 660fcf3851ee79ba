"""Fills a template, and puts the script and the style into the page."""

import hashlib
import py_compile
import sys
from base64 import b64encode
from math import inf
from pathlib import Path
from typing import Any

from jinja2 import BaseLoader, Environment, FileSystemLoader, ModuleLoader, StrictUndefined

from crossbuck.base import fonts, tools
from crossbuck.base.cache import cached
from crossbuck.base.errors import ToolError
from crossbuck.base.wording import counted, seconds
from crossbuck.report.checks import TONES, amount, bounds
from crossbuck.report.tables import cell, heading

_HERE = Path(__file__).parent
_NEVER_STALE = py_compile.PycInvalidationMode.UNCHECKED_HASH
# They share one scope, in this order.
_SCRIPTS = (
    "svg",
    "signals",
    "scene",
    "circuit",
    "chain",
    "diagram",
    "waveforms",
    "curves",
    "viewer",
    "korean",
    "page",
)


def _environment(loader: BaseLoader) -> Environment:
    environment = Environment(
        loader=loader,
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.filters |= {"cell": cell, "heading": heading, "counted": counted}
    environment.filters |= {"seconds": seconds, "amount": amount, "bounds": bounds}
    environment.globals |= {"tones": TONES, "forever": inf, "font_advice": fonts.ADVICE}
    return environment


def _templates() -> Environment:
    """Compiling them takes longer than filling them, so it is done once if there is a cache."""
    folder = _HERE / "templates"
    sources = _environment(FileSystemLoader(folder))
    texts = [path.read_bytes() for path in (Path(__file__), *sorted(folder.iterdir()))]

    def save(place: Path) -> None:
        sources.compile_templates(place, zip=None, ignore_errors=False)
        # Python would write its bytecode later, where the cache's digests did not cover it.
        for module in place.glob("*.py"):
            py_compile.compile(str(module), invalidation_mode=_NEVER_STALE)

    try:
        versions = [sys.version, str(sys.flags.optimize), tools.version("jinja2")]
        return _environment(ModuleLoader(cached("templates", [*versions, *texts], save)))
    except (ToolError, OSError):
        return sources


def render(template: str, **values: Any) -> str:
    script = '"use strict";\n' + "\n".join(_static(f"{name}.js") for name in _SCRIPTS)
    style = _static("report.css")
    # Should a name ever get past the escaping, the browser still runs and fetches nothing for it.
    policy = (
        f"default-src 'none'; script-src {_digest(script)}; style-src {_digest(style)}; "
        "img-src data:; base-uri 'none'; form-action 'none'"
    )
    page, release = _templates().get_template(template), tools.version("crossbuck")
    return page.render(script=script, style=style, policy=policy, version=release, **values)


def _static(name: str) -> str:
    return (_HERE / "static" / name).read_text(encoding="utf-8")


def _digest(text: str) -> str:
    return f"'sha256-{b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"
