"""Wind, rain, snow, earthquake and rail temperature: one core with different settings."""

from collections.abc import Mapping
from functools import reduce
from operator import or_

from amaranth import Array, Cat, Module, Mux, Value

from hdl.core import Port
from hdl.lineside.parts import LEVEL_BITS, WORD_BITS, Ladder, Sampler, delayed
from hdl.lineside.unit import BIT_IN, FLAG, LIMIT, Unit


class GaugeCore(Unit):
    """`level` is the most thresholds that any of the words has reached, and picks one of `codes`.

    A stale word, or two that differ by more than `agree_within`, is a `fault` and counts as the
    top level. With `latching`, the top level holds until `release`. Any level but 0 is an `alarm`.
    """

    def __init__(
        self,
        *,
        name: str,
        thresholds: tuple[tuple[str, tuple[int, ...]], ...],
        codes: tuple[int, ...],
        hysteresis: int,
        agree_within: int | None = None,
        latching: bool = False,
    ) -> None:
        if any(len(steps) != len(codes) - 1 for _, steps in thresholds):
            raise ValueError(
                f"Each word needs a threshold for all but the first of the codes {codes}"
            )
        self.codes, self.agree_within, self.latching = codes, agree_within, latching
        self.samplers = {word: Sampler() for word, _ in thresholds}
        self.ladders = {
            w: Ladder(thresholds=steps, hysteresis=hysteresis) for w, steps in thresholds
        }
        pins = {"release": BIT_IN} if latching else {}
        for word in self.samplers:
            pins |= {word: Port("in", WORD_BITS), f"{word}_valid": Port("in")}
        super().__init__(
            name,
            pins | {"level": Port("out", LEVEL_BITS), "alarm": FLAG, "fault": FLAG, "limit": LIMIT},
        )

    def behave(self, m: Module) -> Mapping[str, Value]:
        for word, sampler in self.samplers.items():
            m.submodules[f"{word}_sampler"] = sampler
            m.submodules[f"{word}_ladder"] = self.ladders[word]
            m.d.comb += [
                sampler.word.eq(self.seen(word)),
                sampler.valid.eq(self.seen(f"{word}_valid")),
                self.ladders[word].value.eq(sampler.value),
            ]
        doubtful = Cat(sampler.stale for sampler in self.samplers.values()).any()
        if self.agree_within is not None:
            one, two = (sampler.value for sampler in self.samplers.values())
            doubtful |= abs(one - two) > self.agree_within
        fault = delayed(m, doubtful, "doubtful", init=1)  # in step with the ladders

        top = len(self.codes) - 1
        reached = reduce(or_, (ladder.reached for ladder in self.ladders.values()))
        at_top = fault | reached[-1]
        if self.latching:
            at_top |= self.trip(m, "trip", cause=at_top, release=self.pressed(m, "release"))
        level = Mux(at_top, top, sum(reached))[:LEVEL_BITS]
        return {
            "level": level,
            "alarm": level != 0,
            "fault": fault,
            "limit": Array(self.codes)[level],
        }
