from functools import partial

import pytest
from amaranth.hdl import Module, Signal

from crossbuck.base.errors import CrossbuckError
from crossbuck.fpga.bitstream import build_core
from hdl.core import Core, Port
from hdl.crossing.duplex import DuplexCore


class Pair(Core):
    """Two stages for each output. The first are alike, and so merged, if they read one pin."""

    channels = (["t1_axc"], ["t1_bxc"])

    def __init__(self, *sources):
        self._sources = sources
        inputs = dict.fromkeys(["feed_a", "feed_b"], Port("in", safe=0))
        super().__init__(inputs | dict.fromkeys(["t1_axc", "t1_bxc"], Port("out", safe=0)))

    def elaborate(self, platform):
        m = Module()
        for [output], source, own in zip(self.channels, self._sources, "ab", strict=True):
            first = Signal(name=f"first_{own}")
            with m.If(self.tick):
                m.d.sync += first.eq(self.port(source))
                m.d.sync += self.port(output).eq(first & self.port(f"feed_{own}"))
        return m


class Wire(Core):
    def __init__(self):
        super().__init__({"feed_a": Port("in", safe=0), "t1_axc": Port("out", safe=0)})

    def elaborate(self, platform):
        m = Module()
        m.d.sync += self.t1_axc.eq(self.feed_a)
        return m


def test_duplex_keeps_like_channels_apart(tmp_path):
    assert build_core(partial(DuplexCore, channel=Wire), board="hx8k", out=tmp_path).pins == 9


def test_channels_may_share_the_shells_tick_and_reset(tmp_path):
    result = build_core(partial(Pair, "feed_a", "feed_b"), board="icestick", out=tmp_path)
    assert result.bitstream.is_file()


def test_channels_that_synthesis_merges_are_refused(tmp_path):
    with pytest.raises(CrossbuckError, match=r"merged the channels: they share \S*first_") as error:
        build_core(partial(Pair, "feed_a", "feed_a"), board="icestick", out=tmp_path / "out")
    assert error.value.exit_status == 1
    assert not (tmp_path / "out").exists()
