"""From the crossing's checked tables to the twin's objects, in SI units."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from math import inf
from pathlib import Path

from crossbuck.base.errors import InputError, within
from crossbuck.base.limits import MAX_DURATION_S
from crossbuck.devices.bench import NOISE_S, Bench, Glitch
from crossbuck.devices.crossing.device import Crossing
from crossbuck.devices.crossing.fault_tables import read_fault
from crossbuck.devices.crossing.site_reading import read_site
from crossbuck.devices.crossing.tables import (
    ActionTable,
    CrossingTables,
    TrainTable,
)
from crossbuck.inputs.speedlog import read_speed_log
from twin.crossing import circuits
from twin.crossing.display import Astable
from twin.crossing.faults import Stuck
from twin.crossing.site import Site, Train
from twin.crossing.world import Press
from twin.motion import Change, Motion, UnreachedChange
from twin.relays import Relay
from twin.stock import STOCK

_LogReader = Callable[[str], list[tuple[float, float]]]


def read_crossing(tables: CrossingTables, folder: Path) -> Crossing:
    """Recorded runs are looked for in `folder`. An error's message starts with the key."""
    site = read_site(tables.site)
    read_log = cache(lambda name: read_speed_log(folder / name))
    if site.policy == "guarded" and tables.display:
        raise InputError("display: the guarded policy has its own display, with no 555")
    trains: dict[str, Train] = {}
    for number, table in enumerate(tables.train, start=1):
        with within(f"train[{number}]"):
            train = _train(table, number, site, read_log)
            if trains.setdefault(train.name, train) is not train:
                raise InputError(f"name: another train is called {train.name!r}")
    presses, faults, noise = [], [], []
    for number, action in enumerate(tables.action, start=1):
        with within(f"action[{number}]"):
            presses += [Press(wire, action.at_s, action.for_s) for wire in _buttons(action, site)]
    for number, fault in enumerate(tables.fault, start=1):
        with within(f"fault[{number}]"):
            found = read_fault(fault, site)
        if isinstance(found, Stuck) and found.for_s <= NOISE_S:
            noise += [Glitch(wire, found.at_s, found.for_s, found.level) for wire in found.wires]
        else:
            faults.append(found)
    return Crossing(
        bench=Bench(tuple(noise)),
        site=site,
        trains=tuple(trains.values()),
        presses=tuple(presses),
        faults=tuple(faults),
        retimed=_retimed(tables, site),
        astable=Astable(**tables.display.model_dump()) if tables.display else None,
    )


def _retimed(tables: CrossingTables, site: Site) -> dict[str, Relay]:
    relays, found = circuits.circuit(site).relays, dict[str, Relay]()
    for number, table in enumerate(tables.relay, start=1):
        if table.name not in relays:
            raise InputError(
                f"relay[{number}].name: this site's circuit has no {table.name!r}; "
                f"choose from {', '.join(relays)}"
            )
        if table.name in found:
            raise InputError(f"relay[{number}].name: {table.name} has a table already")
        relay = relays[table.name]
        found[table.name] = replace(
            relay,
            pick_up=replace(relay.pick_up, usual_s=table.pick_up_s or relay.pick_up.usual_s),
            drop=replace(relay.drop, usual_s=table.drop_s or relay.drop.usual_s),
        )
    return found


def _buttons(action: ActionTable, site: Site) -> list[str]:
    if action.track and action.kind != "reset":
        raise InputError(f"track: there is one {action.kind.replace('-', ' ')} for all tracks")
    if action.track and action.track > site.tracks:
        raise InputError(f"track: the site has no track {action.track}; set site.tracks")
    if action.kind == "test-switch":
        return ["test_switch"]
    if action.kind == "acknowledge":
        if site.channels == 1:
            raise InputError("kind: only a site with channels = 2 has a fault to acknowledge")
        return ["acknowledge"]
    if site.policy != "guarded":
        raise InputError('kind: only policy = "guarded" has a reset')
    return [
        f"{track}_reset" for track in ([f"t{action.track}"] if action.track else site.track_names)
    ]


def _train(table: TrainTable, number: int, site: Site, read_log: _LogReader) -> Train:
    if table.track > site.tracks:
        raise InputError(f"track: the site has no track {table.track}; set site.tracks")
    axles_m = tuple(table.axles_m or STOCK[table.stock or "emu"])
    nose_m = axles_m[0] - site.outermost_m
    train = Train(
        name=table.name or f"train {number}",
        axles_m=axles_m,
        side="a" if table.side == "A" else "b",
        track=f"t{table.track}",
        motion=_recorded(table, nose_m, read_log)
        if table.trace is not None
        else _planned(table, nose_m, site),
    )
    leaves_s = train.stays(site)[-1][1]
    if (train.motion.pieces[-1].start_s if leaves_s == inf else leaves_s) > MAX_DURATION_S:
        key = "speed_kmh" if table.trace is None else "trace"
        days = MAX_DURATION_S // 86_400
        raise InputError(f"{key}: the train is still running after {days} days, which is the limit")
    return train


def _planned(table: TrainTable, nose_m: float, site: Site) -> Motion:
    changes: list[Change] = []
    for change in table.changes:
        place_m = None if change.at_m is None else -change.at_m
        if not changes and place_m is not None and -site.outermost_m <= place_m < nose_m:
            place_m = nose_m  # Only its overhang puts the nose past this place: begin at once.
        changes.append(Change(change.to_kmh / 3.6, change.accel_mps2, place_m, change.after_s or 0))
    try:
        return Motion.planned(table.at_s, nose_m, (table.speed_kmh or 0) / 3.6, changes)
    except UnreachedChange as error:
        raise InputError(
            f"changes[{error.index + 1}].at_m: the nose, which starts {-nose_m:g} m from the road, "
            f"does not get to {table.changes[error.index].at_m:g} m after the changes before this"
        ) from None


def _recorded(table: TrainTable, nose_m: float, read_log: _LogReader) -> Motion:
    try:
        log = read_log(table.trace or "")
    except InputError as error:
        raise InputError(f"trace: {error}") from None
    first_s, last_s = log[0][0], log[-1][0]
    from_s = first_s if table.trace_from_s is None else table.trace_from_s
    if not first_s <= from_s <= last_s:
        raise InputError(
            f"trace_from_s: the trace runs from {first_s:g} to {last_s:g} s, not {from_s:g}"
        )
    motion = Motion.recorded(table.at_s, nose_m, log, from_s)
    if motion.pieces[0].speed_mps < 0:
        raise InputError(f"trace: at {from_s:g} s the train is running away from the road")
    return motion
