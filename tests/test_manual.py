"""The manual's commands print what it shows, and its links lead somewhere."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [*ROOT.glob("README*.md"), *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)


def run(command, folder):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    return subprocess.run(
        ["sh", "-c", command],
        cwd=folder,
        env=os.environ | {"PATH": path},
        capture_output=True,
        text=True,
        check=False,
    )


@pytest.mark.parametrize(("page", "commands"), [("README.md", 2), ("docs/tutorial.md", 9)])
def test_the_commands_print_what_is_shown(page, commands, tmp_path):
    for kind, text in BLOCK.findall((ROOT / page).read_text(encoding="utf-8")):
        if kind == "toml":
            (tmp_path / text.split()[1]).write_text(text)
        for step in re.split(r"^\$ ", text, flags=re.MULTILINE)[1:] * (kind == "console"):
            command, *shown = step.splitlines()
            ran = run(command, tmp_path)
            printed = "".join(f"{line.rstrip()}\n" for line in ran.stdout.splitlines())
            pattern = "".join("(.*\n)+" if s == "..." else f"{re.escape(s)}\n" for s in shown)
            assert re.fullmatch(pattern, printed), f"{command}\n{printed}{ran.stderr}"
            assert ran.returncode == ("FAIL" in printed), ran.stderr
            commands -= 1
    assert commands == 0


def prose(page):
    return BLOCK.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    titles = re.findall(r"^#+ (.*)", prose(page), flags=re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-") for title in titles}


def test_every_link_leads_somewhere_and_the_readme_lists_every_page():
    broken, listed = [], set()
    for page in PAGES:
        for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose(page)):
            target = (page.parent / name).resolve() if name else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append(f"{page.name}: {name}#{anchor}")
            if page.name == "README.md":
                listed.add(target)
    assert not broken
    assert not set(PAGES) - listed - {ROOT / "README.md"}
