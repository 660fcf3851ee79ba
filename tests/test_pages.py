"""Every page's commands run as written, from an installed copy and outside the checkout."""

import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import pytest

import crossbuck
from tests.test_manual import BLOCK, PAGES, ROOT

pytestmark = pytest.mark.campaign

# What a page takes its reader to have.
MADE_BY = {
    "site.toml": "crossbuck new site",
    "line.toml": "crossbuck new line --device block",
    "mine.v": "crossbuck export site.toml --out mine.v",
    "my7490.v": "crossbuck export --block 7490 --out my7490.v",
    "ports.toml": "echo 'format = 1' > ports.toml",
}
# These show something unsafe in the paper's design, as their pages say.
FAILING = ("crossbuck faults ", "crossbuck search mill-lane")
CHANNELS = [f"t1_a1_{head}_{end}" for head in ("outer", "inner") for end in ("far", "near")]
CHANNELS += ["t1_axc", "feed_a", "led1", "led10"]


@pytest.fixture(scope="module", params=["wheel", "git"])
def installed(request, tmp_path_factory):
    folder = tmp_path_factory.mktemp(request.param)
    source = f"git+{ROOT.as_uri()}"
    if request.param == "wheel":
        subprocess.run([sys.executable, "-m", "build", "--wheel", "-o", folder, ROOT], check=True)
        (source,) = folder.glob("*.whl")
    pip = [sys.executable, "-m", "pip", "install", "--no-deps", "--target", folder / "lib", source]
    subprocess.run(pip, check=True)
    return folder / "lib"


def commands_of(page):
    """Those that need a board or a screen are left out, so that no test can program a board."""
    found = []
    for kind, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        if kind == "sh":
            lines = text.replace("\\\n", "").replace(" --program", "").splitlines()
            found += [line for line in lines if re.match("crossbuck (?!monitor)", line)]
    return found


def record_bench(folder):
    """What an analyser would record at 10 kHz, from a board that behaves as the twin does."""
    trace = crossbuck.simulate(folder / "site.toml").scenarios[0].twin
    times_s = np.arange(0, trace.end_s, 1e-4)
    samples = np.zeros(len(times_s), np.uint8)
    for bit, name in enumerate(CHANNELS):
        wave = trace[name]
        levels = np.array([wave.initial, *wave.values], np.uint8) ^ (name == "t1_axc")
        samples |= levels[np.searchsorted(wave.times_s, times_s, "right")] << bit
    probes = "".join(f"probe{bit + 1}=D{bit}\n" for bit in range(8))
    device = "[device 1]\ncapturefile=logic-1\ntotal probes=8\nsamplerate=10 kHz\nunitsize=1\n"
    with zipfile.ZipFile(folder / "bench.sr", "w") as session:
        session.writestr("version", "2")
        session.writestr("metadata", device + probes)
        session.writestr("logic-1-1", samples.tobytes())


@pytest.mark.parametrize("page", list(filter(commands_of, PAGES)), ids=lambda page: page.stem)
def test_the_commands_of_a_page_run(page, installed, tmp_path):
    path = os.pathsep.join([str(installed / "bin"), os.environ["PATH"]])
    assert Path(shutil.which("crossbuck", path=path)).is_relative_to(installed)

    def run(command):
        environment = os.environ | {"PATH": path, "PYTHONPATH": str(installed)}
        ran = subprocess.run(
            ["sh", "-c", command], cwd=tmp_path, env=environment, capture_output=True, check=False
        )
        assert ran.returncode == command.startswith(FAILING), (command, ran.stdout, ran.stderr)
        assert b"Traceback" not in ran.stderr

    for command in commands_of(page):
        words = command.split("#")[0].split()
        if "bench.sr" in words and not (tmp_path / "bench.sr").exists():
            run(MADE_BY["site.toml"])
            record_bench(tmp_path)
        for name in words:
            if name in MADE_BY and not (tmp_path / name).exists():
                run(MADE_BY[name])
        run(command)
