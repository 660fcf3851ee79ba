from functools import partial

import pytest
from amaranth.hdl import Module, Signal

from crossbuck.base.errors import CrossbuckError
from crossbuck.fpga.bitstream import build_core
from hdl.core import Core, Port
from hdl.crossing.duplex import DuplexCore


class Pair(Core):
    """Two like channels. Synthesis keeps them apart only if they have a duplex core's names."""

    channels = (["t1_axc"], ["t1_bxc"])

    def __init__(self, *names):
        self._names = names
        outputs = dict.fromkeys(["t1_axc", "t1_bxc"], Port("out", safe=0))
        super().__init__({"feed_a": Port("in", safe=0), **outputs})

    def elaborate(self, platform):
        m = Module()
        for [output], name in zip(self.channels, self._names, strict=True):
            m.submodules[name] = channel = Module()
            first = Signal()
            with channel.If(self.tick):
                channel.d.sync += [first.eq(self.feed_a), self.port(output).eq(first)]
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
    result = build_core(partial(Pair, "ch1", "ch2"), board="icestick", out=tmp_path)
    assert result.bitstream.is_file()


def test_channels_that_synthesis_merges_are_refused(tmp_path):
    with pytest.raises(CrossbuckError, match="merged the channels: they share ") as error:
        build_core(partial(Pair, "one", "two"), board="icestick", out=tmp_path / "out")
    assert error.value.exit_status == 1
    assert not (tmp_path / "out").exists()
