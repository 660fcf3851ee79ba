import re
import tomllib
from pathlib import Path

import crossbuck

TEMPLATE = Path(crossbuck.__file__).parent / "jobs" / "new" / "lineside.toml"


def test_it_verifies_and_holds_every_limit():
    [result] = crossbuck.verify(TEMPLATE, engine="native", jobs=1).scenarios
    assert result.ok
    assert result.trains[0].stood_s > 0
    assert {finding.status for finding in crossbuck.plan(TEMPLATE).findings} == {"held"}


def test_what_it_comments_out_works_too():
    text = re.sub(r"^# (?=\[\[|\w+ = | +\{)", "", TEMPLATE.read_text(), flags=re.MULTILINE)
    tables = tomllib.loads(text)
    assert len(tables["lineside"]) == 4
    assert crossbuck.simulate(tables).ok


def test_it_builds_to_a_bitstream_that_meets_timing(tmp_path):
    built = crossbuck.build(TEMPLATE, out=tmp_path, log=False)
    assert built.bitstream.stat().st_size > 0
    assert built.fmax_mhz > built.clock_mhz
