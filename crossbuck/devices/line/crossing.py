"""Puts level crossings on a line, so that the trains over them are those that obey the signals."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

from crossbuck.base.errors import InputError
from crossbuck.base.wording import counted
from crossbuck.devices.bench import Bench
from crossbuck.devices.crossing.device import Crossing
from crossbuck.devices.device import Device, Findings
from crossbuck.devices.line.device import Block
from crossbuck.devices.line.further import FurtherCrossing
from crossbuck.devices.picture import Picture
from crossbuck.devices.reference import run_twin
from crossbuck.devices.together import Together
from twin.crossing.faults import MissingPulses
from twin.crossing.reach import signal_lead_s
from twin.crossing.sensors import CIRCUIT_BEYOND_TRAP_M
from twin.crossing.site import SIDES, Side, Site, Train
from twin.line.layout import Line, Service
from twin.line.protecting import Post
from twin.line.traffic import motion_of
from twin.line.wheels import Wheels
from twin.motion import Motion, Piece
from twin.simulation import Simulation
from twin.trace import Trace
from twin.views import Scope


def place_crossings(
    crossing: Crossing, block: Block, places_m: Sequence[float]
) -> "LineWithCrossing":
    """Each place is a road's edge nearer A; by default there is one, in the middle of the line."""
    site, line = crossing.site, block.line
    places_m = places_m or [(line.length_m - site.road_width_m) / 2]
    a_m, b_m = (site.on(side).outermost_m + CIRCUIT_BEYOND_TRAP_M for side in SIDES)
    if crossing.trains:
        raise InputError("train: on a line, trains obey the signals; write them as [[service]]")
    if any(press.is_request for press in crossing.presses):
        raise InputError("action: on a line, the protecting signal is asked for by the services")
    if site.tracks != line.tracks:
        raise InputError(
            f"site.tracks: the line has {counted(line.tracks, 'track')}, so the crossing must too"
        )
    for side in line.sides if site.tracks > 1 else ():
        if side not in site.sides(track := _track(site, side)):
            raise InputError(
                f"site.directions: track {track[1]} takes the trains from {side.upper()}"
            )
    for at_m in places_m:
        if not a_m <= at_m <= line.length_m - site.road_width_m - b_m:
            sides = (
                "on each side of the road" if a_m == b_m else f"before the road and {b_m:g} m after"
            )
            raise InputError(
                f"line.crossing_at_m: the crossing needs {a_m:g} m of line {sides}, "
                f"which is at {at_m:g} m of {line.length_m:g}"
            )
        _check_clear_of_stations(line, at_m - a_m, at_m + site.road_width_m + b_m)
    if any(b - a < site.road_width_m for a, b in pairwise(sorted(places_m))):
        raise InputError("line.crossing_at_m: two of the roads overlap")
    sound = replace(crossing, presses=(), faults=(), bench=Bench())
    further = [FurtherCrossing(sound, number) for number in range(2, len(places_m) + 1)]
    return LineWithCrossing((crossing, *further, block), (*places_m, 0.0))


def _check_clear_of_stations(line: Line, from_m: float, to_m: float) -> None:
    ends_m = line.boundaries_m("a")
    for station in (each for each in line.stations if each.platforms > 1):
        if from_m < ends_m[station.block] and ends_m[station.block - 1] < to_m:
            raise InputError(
                f"line.crossing_at_m: the crossing's heads reach from {from_m:g} to {to_m:g} m, "
                f"and must be clear of the two platforms at {station.name}"
            )


def _track(site: Site, side: Side) -> str:
    return "t2" if side == "b" and site.tracks > 1 else "t1"


@dataclass(frozen=True)
class LineWithCrossing(Together):
    """The trains' runs are worked out first, in the twin, and each crossing is then given them.

    Block logic that agrees with the twin moves them in exactly the same way. A protecting signal
    does not, as its timing rests on a measured speed. So in every later run the drivers see the
    signal as the twin worked it, and the logic's own output is compared with that, and judged.
    """

    def driven(self) -> "LineWithCrossing":
        block = self.devices[-1]
        assert isinstance(block, Block)
        roads = [
            _Road(*each, block) for each in zip(self.devices[:-1], self.origins_m, strict=False)
        ]
        block = replace(block, posts=tuple(post for road in roads for post in road.posts))
        trains: Sequence[Sequence[Train]] = [()] * len(roads)
        # Which wheels a head misses depends on the runs, and each such fault may change them.
        faults = roads[0].crossing.faults
        missing = [each for each in faults if isinstance(each, MissingPulses)]
        for _ in range(1 + len(missing) * bool(block.posts)):
            live = (road.live(each) for road, each in zip(roads, trains, strict=True))
            trace = run_twin(replace(self, devices=(*live, block))).trace
            trains = [road.trains(trace) for road in roads]
        posts = (replace(post, shown=tuple(trace[post.wire].changes())) for post in block.posts)
        outages_s = tuple(fault.at_s for fault in block.faults if fault.kind == "power-loss")
        shared_s = tuple(fault.at_s for fault in faults if "rst" in fault.wires)
        crossings = (
            road.holding(
                replace(
                    road.crossing, trains=each, outages_s=outages_s + shared_s * bool(road.prefix)
                )
            )
            for road, each in zip(roads, trains, strict=True)
        )
        return replace(self, devices=(*crossings, replace(block, posts=tuple(posts))))

    def judge(self, trace: Trace) -> Findings:
        found = super().judge(trace)
        summaries = [
            f"crossing {number}, at {each.at_m:g} m, closes the road for {each.road.closed_s:.2f} s"
            + (
                f", and its least warning is {spread.least_s:.2f} s"
                if (spread := each.road.warnings)
                else ""
            )
            for number, each in enumerate(found.crossings, start=1)
        ]
        return replace(found, notes=[*found.notes, *summaries])

    def picture(self, trace: Trace, tables: Mapping[str, Any]) -> Picture:
        """Under another policy a protecting signal clears at other times, so trains run anew."""
        found, first = super().picture(trace, tables), self.devices[0]
        if not (isinstance(first, Crossing) and first.site.signals):
            return found
        return replace(
            found,
            alternatives=[
                replace(each, device=each.device.driven())
                if isinstance(each.device, LineWithCrossing) and not each.chosen
                else each
                for each in found.alternatives
            ],
        )


@dataclass(frozen=True)
class _Road:
    """One crossing, and where it lies on the line."""

    device: Device
    at_m: float
    block: Block

    @property
    def crossing(self) -> Crossing:
        found = self.device.crossing if isinstance(self.device, FurtherCrossing) else self.device
        assert isinstance(found, Crossing)
        return found

    @property
    def prefix(self) -> str:
        return self.device.prefix if isinstance(self.device, FurtherCrossing) else ""

    def holding(self, crossing: Crossing) -> Device:
        if isinstance(self.device, FurtherCrossing):
            return replace(self.device, crossing=crossing)
        return crossing

    def _road_m(self, side: Side) -> float:
        """The road's near edge, along the run of a train from this side."""
        edge_m = self.at_m + self.crossing.site.road_width_m * (side == "b")
        return self.block.line.from_a_m(side, edge_m)

    @property
    def posts(self) -> Iterator[Post]:
        whole = self.crossing.site
        for track, side in whole.signals:
            if track == _track(whole, side):
                site, road_m = whole.on(side), self._road_m(side)
                yield Post(
                    name=f"{self.prefix}{track}_{side}",
                    side=side,
                    at_m=road_m - site.signal_m,
                    trap_m=road_m - site.outermost_m,
                    lead_s=signal_lead_s(site),
                )

    def live(self, trains: Sequence[Train]) -> Device:
        """The crossing for the first run. Without a signal it has no say, and needs no trains."""
        crossing = self.crossing
        if not crossing.site.signals:
            return self.holding(replace(crossing, trains=()))
        faults = [
            fault.among(crossing.site, trains) if isinstance(fault, MissingPulses) else fault
            for fault in crossing.faults
        ]
        services = [(each, self._road_m(each.side)) for each in self.block.services]
        return self.holding(
            _Live(
                crossing.site,
                (),
                crossing.presses,
                faults=faults,
                services=services,
                retimed=crossing.retimed,
            )
        )

    def trains(self, trace: Trace) -> tuple[Train, ...]:
        return tuple(filter(None, (self._train(trace, each) for each in self.block.services)))

    def _train(self, trace: Trace, service: Service) -> Train | None:
        """The run from when its first axle reaches the outermost head, measured from the road."""
        motion, road_m = motion_of(trace, service), self._road_m(service.side)
        nose_m = service.axles_m[0] - self.crossing.site.on(service.side).outermost_m
        if motion is None or (passed := next(motion.passes(road_m + nose_m), None)) is None:
            return None
        start_s = passed[0]
        now = [piece for piece in motion.pieces if piece.start_s <= start_s][-1]
        pieces = [Piece(start_s, nose_m, now.speed_at(start_s), now.accel_mps2)] + [
            replace(piece, position_m=piece.position_m - road_m)
            for piece in motion.pieces
            if piece.start_s > start_s
        ]
        return Train(
            name=service.name,
            axles_m=service.axles_m,
            side=service.side,
            track=_track(self.crossing.site, service.side),
            motion=Motion(pieces),
            heeds_signals=not service.passes_at_stop,
        )


@dataclass(frozen=True)
class _Live(Crossing):
    """A crossing whose sensors follow `services` as they run. Each comes with where its road is."""

    services: Sequence[tuple[Service, float]] = ()

    def build_world(self, sim: Simulation) -> None:
        sensors, whole = self.build_sensed_world(sim), sim.whole if isinstance(sim, Scope) else sim
        for service, road_m in self.services:
            track = _track(self.site, service.side)
            Wheels(whole, self.site, sensors, service, track, road_m)
