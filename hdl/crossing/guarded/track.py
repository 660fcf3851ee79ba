"""The guarded controller of one track."""

from amaranth import Cat, Const, Module, Mux, Signal
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from hdl.crossing.guarded.scale import Scale
from hdl.crossing.guarded.sections import EVENTS, Sections
from hdl.crossing.guarded.setting_back import SettingBack
from hdl.crossing.guarded.supervisor import Fault, Supervisor
from hdl.crossing.guarded.tracker import Tracker
from hdl.heads import AXLES


class Track(wiring.Component):
    """The road may be open only while every counted axle is known to be harmless.

    That is so for the train being followed until its deadline, and for a train on its way out:
    from the road on, or with `setting_back` from the release head on.

    `a` and `b` are each side's heads from the outermost in, the one at the road last. Ports of two
    bits have A in bit 0. `clear` feeds the output relay. `showing` is the side whose train the
    display is to show, and `earliest` the least ticks in which a train could reach the road.
    `closed` says that some track holds the road, and `failed` makes this one hold it.
    """

    def __init__(self, scale: Scale, *, setting_back: bool) -> None:
        self.scale = scale
        self.setting_back = setting_back
        self.sections = Sections(scale)
        self.tracker = Tracker(scale)
        self.supervisor = Supervisor()
        self.returns = [SettingBack(scale) for _ in range(2) if scale.setting_back_mps]
        self.moved_in = Signal(2)  # an axle on this side has moved towards the road
        self.owner = Signal(2)  # the side that the tracker began on
        self.called = Signal(2)
        heads = In(AXLES).array(scale.heads)
        super().__init__(
            {
                "a": heads,
                "b": heads,
                "deep": In(2),
                "reset": In(1),
                "closed": In(1),
                "failed": In(1),
                "clear": Out(1),
                "fault": Out(Fault),
                "showing": Out(2),
                "earliest": Out(scale.time_bits),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.sections = sections = self.sections
        m.submodules.tracker = tracker = self.tracker
        m.submodules.supervisor = supervisor = self.supervisor
        inward = [Cat(head.inward for head in side) for side in (self.a, self.b)]
        outward = [Cat(head.outward for head in side) for side in (self.a, self.b)]
        m.d.comb += [
            sections.forward.eq(Cat(inward[0], outward[1][::-1])),
            sections.backward.eq(Cat(outward[0], inward[1][::-1])),
            sections.covered.eq(Cat(head.covered for head in [*self.a, *self.b[::-1]])),
            sections.clear.eq(self.reset),
            supervisor.reset.eq(self.reset),
            sections.deep.eq(self.deep),
            sections.alarm.eq(supervisor.fault != Fault.NONE),
            supervisor.overspeed.eq(
                Cat(tracker.overspeed, *(r.too_fast for r in self.returns)).any()
            ),
            supervisor.too_quick.eq(tracker.too_quick),
            self.fault.eq(supervisor.fault),
        ]
        for event in EVENTS:
            m.d.comb += getattr(supervisor, event).eq(getattr(sections, event))
        faulty = supervisor.fault != Fault.NONE

        middle = len(sections.occupied) // 2
        sides = [sections.occupied[:middle], sections.occupied[:middle:-1]]
        on_road = sections.occupied[middle]
        occupied = Cat(side.any() for side in sides)
        within_release = Cat(side[self.scale.release_head :].any() for side in sides)

        inbound = self.moved_in & occupied
        m.d.sync += self.moved_in.eq(inbound | Cat(side.any() for side in inward))
        enters = Cat(side[0] for side in inward) & ~occupied
        begins = Mux((inbound == 0) & (enters != 0b11), enters, 0)
        # An axle that comes off the road is nearer than any train being followed on that side.
        from_road = Cat(side[-1] for side in outward)
        m.d.sync += self.owner.eq((begins | self.owner & inbound) & ~from_road)
        turns_back = (Cat(side.any() for side in outward) & self.owner).any()
        unknown = faulty | (inbound & ~self.owner).any()
        m.d.comb += [
            tracker.begin.eq(begins.any()),
            tracker.inward.eq(Mux(self.owner[1], inward[1], inward[0])),
            tracker.give_up.eq(unknown | turns_back | ~(self.owner & inbound).any()),
        ]
        for n, check in enumerate(self.returns):
            m.submodules[f"return{n}"] = check
            m.d.comb += [
                check.inward.eq(inward[n]),
                check.inbound.eq(inbound[n]),
                check.from_road.eq(from_road[n]),
                check.within.eq(within_release[n]),
            ]

        leaving = occupied & ~self.owner if self.setting_back else Const(0, 2)
        followed = Mux(self.owner.any(), tracker.earliest, self.scale.horizon)
        with m.If(unknown | on_road | (leaving & within_release).any()):
            m.d.comb += self.earliest.eq(0)
        with m.Elif(leaving.any() & (followed > self.scale.call_at)):
            m.d.comb += self.earliest.eq(self.scale.call_at)
        with m.Else():
            m.d.comb += self.earliest.eq(followed)

        not_waiting = ~Mux(tracker.waiting, self.owner, 0)
        not_counted_out = occupied | on_road.replicate(2)
        called = inbound & not_waiting | self.called & not_counted_out
        may_return = (within_release & not_waiting).any() & self.setting_back
        held = self.failed
        if self.scale.min_open_s:
            near = (self.owner & inbound).any() & (tracker.earliest <= self.scale.hold_at)
            held |= self.closed & near
        m.d.sync += [
            self.called.eq(called),
            self.showing.eq((self.showing | self.owner) & called),
            self.clear.eq(~(called.any() | on_road | may_return | faulty | held)),
        ]
        return m
