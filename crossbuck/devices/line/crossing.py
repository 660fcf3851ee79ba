"""Puts a level crossing on a line, so that the trains over it are those that obey the signals."""

from dataclasses import replace

from crossbuck.base.errors import InputError
from crossbuck.devices.crossing.device import Crossing
from crossbuck.devices.line.device import Block
from crossbuck.devices.reference import run_twin
from crossbuck.devices.together import Together
from twin.crossing.sensors import CIRCUIT_BEYOND_TRAP_M
from twin.crossing.site import Train
from twin.line.layout import Service
from twin.line.traffic import motion_of
from twin.motion import Motion, Piece


def place_crossing(crossing: Crossing, block: Block, at_m: float | None) -> Together:
    """`at_m` is the road's edge nearer A; by default the road is in the middle of the line.

    A crossing has no say in how trains run, so their runs are worked out first, in the twin. Block
    logic that agrees with the twin moves them in exactly the same way.
    """
    site, length_m = crossing.site, block.line.length_m
    at_m = (length_m - site.road_width_m) / 2 if at_m is None else at_m
    reach_m = site.outermost_m + CIRCUIT_BEYOND_TRAP_M
    if crossing.trains:
        raise InputError("train: on a line, trains obey the signals; write them as [[service]]")
    if site.tracks > 1:
        raise InputError("site.tracks: a line is modelled as one track")
    if not reach_m <= at_m <= length_m - site.road_width_m - reach_m:
        raise InputError(
            f"line.crossing_at_m: the crossing needs {reach_m:g} m of line on each side of the "
            f"road, which is at {at_m:g} m of {length_m:g}"
        )

    origins_m = at_m, 0.0
    trace = run_twin(Together((crossing, block), origins_m)).trace
    trains = []
    for service in block.services:
        edge_m = at_m if service.side == "a" else length_m - at_m - site.road_width_m
        motion = motion_of(trace, service)
        if motion and (train := _from_the_trap(service, motion, edge_m, site.outermost_m)):
            trains.append(train)
    outages_s = tuple(fault.at_s for fault in block.faults if fault.kind == "power-loss")
    return Together(
        (replace(crossing, trains=tuple(trains), outages_s=outages_s), block), origins_m
    )


def _from_the_trap(service: Service, motion: Motion, edge_m: float, trap_m: float) -> Train | None:
    """The run from when its first axle reaches the outermost head, measured from the road."""
    nose_m = service.axles_m[0] - trap_m
    for start_s, _ in motion.passes(edge_m + nose_m):
        now = [piece for piece in motion.pieces if piece.start_s <= start_s][-1]
        pieces = [Piece(start_s, nose_m, now.speed_at(start_s), now.accel_mps2)] + [
            replace(piece, position_m=piece.position_m - edge_m)
            for piece in motion.pieces
            if piece.start_s > start_s
        ]
        return Train(
            name=service.name,
            axles_m=service.axles_m,
            side=service.side,
            track="t1",
            motion=Motion(pieces),
        )
    return None
