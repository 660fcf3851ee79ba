import shutil
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from threading import Event

import pytest

from crossbuck import ToolError
from crossbuck.base import progress
from crossbuck.base.cache import cached


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("CROSSBUCK_CACHE", str(tmp_path / "cache"))


def make(folder):
    (folder / "whole").touch()


def never(folder):
    raise AssertionError("made twice")


def test_a_product_is_made_once_for_its_content():
    first = cached("kind", ["ab", "c"], make)
    assert cached("kind", ["ab", b"c"], never) == first
    assert cached("kind", ["a", "bc"], make) != first


def test_a_second_run_waits_for_the_first_and_says_so():
    begun, waiting = Event(), Event()

    def slowly(folder):
        begun.set()
        assert waiting.wait(10)
        make(folder)

    with ThreadPoolExecutor() as pool, progress.listening(lambda _: waiting.set()):
        first = pool.submit(cached, "kind", ["x"], slowly)
        begun.wait(10)
        assert (cached("kind", ["x"], never) / "whole").exists()
        first.result()


def test_a_killed_build_is_made_again_from_nothing():
    dies = """if True:
        import os
        from crossbuck.base.cache import cached
        cached("kind", ["x"], lambda folder: ((folder / "half").touch(), os.kill(os.getpid(), 9)))
    """
    assert subprocess.run([sys.executable, "-c", dies]).returncode == -signal.SIGKILL
    assert [path.name for path in cached("kind", ["x"], make).glob("[!.]*")] == ["whole"]


@pytest.mark.parametrize("name", ["file", "n" * 300], ids=["a file", "too long"])
def test_an_unusable_folder_gets_advice(name, tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("CROSSBUCK_CACHE", str(tmp_path / name))
    with pytest.raises(ToolError, match="set CROSSBUCK_CACHE to another folder"):
        cached("kind", ["x"], make)


@pytest.mark.parametrize(
    "damage",
    [
        lambda folder: (folder / "deep/top.bin").write_text("who"),
        lambda folder: (folder / "deep/top.bin").write_text("wholE"),
        lambda folder: (folder / "deep/top.bin").unlink(),
        lambda folder: (folder / "deep/top.bin").chmod(0o644),
        lambda folder: [path.write_text("") for path in folder.rglob("*") if path.is_file()],
        lambda folder: (shutil.rmtree(folder), folder.mkdir()),
        lambda folder: (shutil.rmtree(folder), folder.touch()),
    ],
    ids=["cut", "changed", "gone", "mode", "all emptied", "empty folder", "no folder"],
)
def test_a_damaged_product_is_made_again(damage):
    def build(folder):
        (folder / "deep").mkdir()
        (folder / "deep/top.bin").write_text("whole")
        (folder / "deep/top.bin").chmod(0o755)

    damage(cached("kind", ["x"], build))
    product = cached("kind", ["x"], build) / "deep/top.bin"
    assert (product.read_text(), product.stat().st_mode & 0o777) == ("whole", 0o755)
    cached("kind", ["x"], never)
