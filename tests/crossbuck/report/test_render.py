"""The templates are compiled into the cache, and a page never depends on that."""

from pathlib import Path

import pytest

import crossbuck


@pytest.mark.parametrize("damaged", ["*.py", "*.pyc"])
def test_damaged_templates_are_compiled_again(damaged, short, folder, monkeypatch):
    monkeypatch.setenv("CROSSBUCK_CACHE", str(folder / "cache"))
    result = crossbuck.simulate(short)
    crossbuck.write_report(result, "first.html")
    files = list((folder / "cache" / "templates").rglob(damaged))
    assert files
    for each in files:
        each.write_bytes(each.read_bytes()[:100])
    crossbuck.write_report(result, "second.html")
    assert Path("second.html").read_text() == Path("first.html").read_text()


def test_a_page_needs_no_cache(short, monkeypatch):
    monkeypatch.setenv("CROSSBUCK_CACHE", str(short))
    crossbuck.write_report(crossbuck.simulate(short), "page.html")
    assert "Policies side by side" in Path("page.html").read_text()
