import subprocess
from collections import defaultdict
from pathlib import Path

import pytest
from vcd.reader import TokenKind, tokenize

import crossbuck


def read_vcd(path):
    """Each signal's full name, with its (tick, value) pairs."""
    names, changes = {}, defaultdict(list)
    with path.open("rb") as stream:
        for token in tokenize(stream):
            if token.kind is TokenKind.SCOPE:
                scope = token.data.ident
            elif token.kind is TokenKind.VAR:
                names[token.data.id_code] = f"{scope}.{token.data.reference}"
            elif token.kind is TokenKind.CHANGE_TIME:
                tick = token.data
            elif token.kind in (TokenKind.CHANGE_SCALAR, TokenKind.CHANGE_REAL):
                changes[names[token.data.id_code]].append((tick, float(token.data.value)))
    return dict(changes)


@pytest.mark.parametrize(("job", "scope"), [("simulate", "twin"), ("verify", "gateware")])
def test_the_dump_holds_the_run_and_the_view_names_its_signals(job, scope, short):
    result = getattr(crossbuck, job)(short, waves="waves").scenarios[0]
    signals = read_vcd(result.waves)
    assert "$timescale 100 us $end" in result.waves.read_text()
    start = pytest.approx(result.trains[0].warning_start_s * 10_000, abs=1)
    assert signals[f"{scope}.warning"][:2] == [(0, 0), (start, 1)]
    assert [count for _, count in signals[f"{scope}.t1_a_axles"]][:5] == [0, 1, 2, 3, 4]
    assert ("twin.twin_warning" in signals) == (job == "verify")

    view = Path("waves/short.gtkw").read_text().splitlines()
    assert view[0] == f'[dumpfile] "{result.waves.absolute()}"'
    assert sorted(line for line in view if line[0].isalpha()) == sorted(signals)


def test_gtkwave_reads_every_signal(short, need):
    path = crossbuck.simulate(short, waves=".").scenarios[0].waves
    subprocess.run([need("vcd2fst"), path, "short.fst"], check=True)
    subprocess.run([need("fst2vcd"), "-o", "back.vcd", "short.fst"], check=True)
    assert read_vcd(Path("back.vcd")) == read_vcd(path)


def test_scenarios_of_one_name_keep_their_own_files(short):
    results = crossbuck.simulate(short, short, waves=".").scenarios
    assert [result.waves.name for result in results] == ["short.vcd", "short~2.vcd"]
