"""Proofs that a mutant's outputs are the core's on every tick, whatever the inputs do."""

import re
import subprocess
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal

from benchmarks.mutation.counting import same_by_counting
from benchmarks.mutation.drawing import Mutant, combine
from crossbuck.base import tools
from crossbuck.base.errors import ToolError
from crossbuck.simulation.engines.variants import SELECT, SELECT_BITS

Proof = Literal["equivalent", "differs", "unproved"]

# Induction over matching signals, then a search for an inductive invariant for what is left.
METHOD = "zero; &get -n; &scl; &scorr; &put; write_blif left.blif; pdr -T 1"
_GIVE_UP_S = 30

_TO_GATES = "dffunmap\ntechmap\naigmap\nopt_clean -purge\nwrite_blif"
# Yosys reaches its ABC only through the `abc` pass, which wants some logic to map.
_PRETEXT = "module pretext(input a, b, output y); assign y = a & b; endmodule\n"
_NEVER_DIFFERS = re.compile(r"^\.outputs (\S+)\s+\.names \1\s+0\s+\.end", re.MULTILINE)
_STATUS: dict[str, Proof] = {"snl_UNSAT": "equivalent", "snl_SAT": "differs"}


def prove(mutant: Mutant, group: Sequence[Mutant]) -> Proof:
    """The mutants of a `group` share the work of mapping to gates."""
    if mutant.on_a_clock:
        return "unproved"  # ABC takes every register to be on one clock, and would see no change.
    proof = _by_induction(mutant, group)
    return "equivalent" if proof == "unproved" and same_by_counting(mutant) else proof


def _by_induction(mutant: Mutant, group: Sequence[Mutant]) -> Proof:
    blif = combine(group, _TO_GATES)
    files = {
        "core.blif": _selected(blif, 0),
        "mutant.blif": _selected(blif, group.index(mutant) + 1),
        "pretext.v": _PRETEXT,
        "proof.abc": f"miter core.blif mutant.blif; {METHOD}; write_status status\n",
        "proof.ys": "read_verilog pretext.v\nsimplemap\nabc -script proof.abc\n",
    }
    with TemporaryDirectory() as name:
        folder = Path(name)
        for file, text in files.items():
            (folder / file).write_text(text)
        # Yosys goes on to fail, as ABC does not give the pretext back. Only the status counts.
        command = [*tools.yowasp("yosys"), "-s", "proof.ys"]
        try:
            subprocess.run(command, cwd=folder, capture_output=True, timeout=_GIVE_UP_S)
        except subprocess.TimeoutExpired:
            return "unproved"
        if not (folder / "status").exists():
            raise ToolError(f"ABC gave no answer on mutant {mutant}")
        # `pdr` has nothing to say if induction has left only a constant.
        if _NEVER_DIFFERS.search((folder / "left.blif").read_text()):
            return "equivalent"
        return _STATUS.get((folder / "status").read_text().split()[0], "unproved")


def _selected(blif: str, number: int) -> str:
    """The netlist with its selecting input tied to a number."""
    inputs = next(line for line in blif.splitlines() if line.startswith(".inputs"))
    kept = [name for name in inputs.split() if not name.startswith(f"{SELECT}[")]
    ties = [f".names {SELECT}[{n}]\n" + "1\n" * (number >> n & 1) for n in range(SELECT_BITS)]
    return blif.replace(inputs, " ".join(kept)).replace("\n.end", "\n" + "".join(ties) + ".end")
