"""What a plan covers: a site, and the speeds and stock to try on it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self, TypeVar

from crossbuck.base.errors import InputError
from crossbuck.devices.crossing.device import Crossing
from crossbuck.devices.crossing.site_reading import read_site, side_table
from crossbuck.devices.crossing.site_tables import SiteTables, equipment, on_side, under_policy
from twin.crossing.envelope import inside_envelope
from twin.crossing.site import SIDES, Side, Site, Train, opposite
from twin.motion import Motion
from twin.stock import STOCK, Axles, length_m

T = TypeVar("T")
Table = dict[str, Any]

SLOWEST_KMH = 5.0  # that a trap can time
LADDER_KMH = (5, 10, 15, 20, 30, 45, 60, 80, 100, 130, 160, 200, 250, 300)
# The work grows with speeds times stock, and a day's timetable may hold thousands of each.
MOST_OWN_SPEEDS, MOST_STOCK = 8, 5
# Ten bogies, with an axle at either end.
TRAIN_OF_200_M: Axles = tuple(22.0 * bogie + axle for bogie in range(10) for axle in (0, 2))


@dataclass(frozen=True)
class Stock:
    name: str
    axles_m: Axles

    @property
    def length_m(self) -> float:
        return length_m(self.axles_m)


@dataclass(frozen=True)
class Study:
    """One side of a site. It stands for the other too, unless it has a `label`.

    `site` has this side's figures. `equipment` is the file's tables without its traffic, faults and
    actions. `stands_m` has the stretches, by distance from the road, on which its trains stand.
    """

    whole: Site
    side: Side
    label: str | None
    equipment: Mapping[str, Table]
    line_kmh: float
    speeds_kmh: tuple[float, ...]
    stock: tuple[Stock, ...]
    guarded_refused: str | None
    notes: tuple[str, ...]
    stands_m: tuple[tuple[float, float], ...] = ()

    @classmethod
    def of(cls, tables: Mapping[str, Any], crossing: Crossing) -> list[Self]:
        """One for each side that differs."""
        site = crossing.site
        notes: list[str] = []
        if crossing.faults or any(not press.is_request for press in crossing.presses):
            notes.append("The plan is for a site in good order: faults and actions are left out")
        if tables.get("relay"):
            notes.append("The plan takes each relay's usual times: [[relay]] is left out")
        if site.relays:
            other = "the paper's policies" if site.policy == "guarded" else "guarded"
            notes.append(f"The file's relays do not fit {other}, so Crossbuck's are used there")
        sides = list(site.worked)
        alike = (
            site.side_b is None
            and len({site.sides(cls._track(site, s)) == SIDES for s in sides}) == 1
        )
        stock, found = _stock(crossing, notes), []
        for side in sides[:1] if alike else sides:
            trains = [train for train in crossing.trains if alike or train.side == side]
            line_kmh = side_table(SiteTables.among(tables).site, side).line_speed_kmh
            speeds_kmh = _speeds(line_kmh, trains, notes)
            found.append(
                cls(
                    whole=site,
                    side=side,
                    label=None if alike else side.upper(),
                    equipment=equipment(tables),
                    line_kmh=line_kmh,
                    speeds_kmh=speeds_kmh,
                    stock=stock,
                    guarded_refused=refusal(under_policy(tables, "guarded")),
                    notes=tuple(notes),
                    stands_m=tuple(_stands_m(crossing, SIDES if alike else [side])),
                )
            )
        return found

    @staticmethod
    def _track(site: Site, side: Side) -> str:
        return next(track for track, each in site.approaches if each == side)

    @property
    def site(self) -> Site:
        return self.whole.on(self.side)

    @property
    def track(self) -> str:
        """The first that is worked from this side."""
        return self._track(self.whole, self.side)

    @property
    def policies(self) -> list[str]:
        return ["fixed-distance", "fixed-time", *["guarded"] * (not self.guarded_refused)]

    @property
    def traps_m(self) -> list[float]:
        """Those that guarded would have."""
        table = side_table(SiteTables.among(self.equipment).site, self.side)
        return [table.approach_m, *table.extra_traps_m]

    def guarded(self, extra_traps_m: Sequence[float]) -> Table:
        """The equipment under guarded, with these further traps on the sides that this is for."""
        tables = under_policy(self.equipment, "guarded")
        for side in [self.side] if self.label else self.whole.worked:
            tables = on_side(tables, side, extra_traps_m=list(extra_traps_m))
        return tables

    def scenario(
        self, stock: Stock, speed_kmh: float, changes: Sequence[Table] = (), **site: Any
    ) -> Table:
        """The tables for one train alone. `site` takes the place of keys of the file's."""
        traps_m = site.pop("extra_traps_m", None)
        policy = site.get("policy", self.site.policy)
        tables = under_policy(self.equipment, policy) if traps_m is None else self.guarded(traps_m)
        tables["site"] |= site
        if tables["site"].get("setting_back") is False:
            tables["site"].pop("setting_back_kmh", None)
        if self.site.signal_m:
            tables["action"] = [{"kind": "through", "at_s": 0}]
        layout = {"stock": stock.name} if stock.name in STOCK else {"axles_m": list(stock.axles_m)}
        train: Table = {**layout, "speed_kmh": speed_kmh, "changes": list(changes)}
        if (self.track, self.side) != ("t1", "a"):
            train |= {"track": int(self.track[1:]), "side": self.side.upper()}
        return {**tables, "train": [train]}


def refusal(tables: Mapping[str, Any]) -> str | None:
    """Why this site would not be accepted."""
    try:
        read_site(SiteTables.among(tables))
    except InputError as error:
        return str(error)
    return None


def _stands_m(crossing: Crossing, sides: Sequence[Side]) -> set[tuple[float, float]]:
    found = set()
    for train in crossing.trains:
        for nose_m in (piece.position_m for piece in train.motion.pieces if not piece.heading):
            beyond_m = nose_m - crossing.site.road_width_m
            if train.side in sides:
                found.add((-nose_m, length_m(train.axles_m) - nose_m))
            if opposite(train.side) in sides:
                found.add((beyond_m - length_m(train.axles_m), beyond_m))
    return found


def _speeds(line_kmh: float, trains: Sequence[Train], notes: list[str]) -> tuple[float, ...]:
    entering = {round(3.6 * train.motion.pieces[0].speed_mps, 6) for train in trains}
    inside = {kmh for kmh in entering if SLOWEST_KMH <= kmh <= line_kmh + 1e-6}
    if inside != entering:
        notes.append(f"Entry speeds outside {SLOWEST_KMH:g} to {line_kmh:g} km/h are left out")
    own = sorted({min(round(kmh, 1), line_kmh) for kmh in inside})
    if len(own) > MOST_OWN_SPEEDS:
        notes.append(f"{MOST_OWN_SPEEDS} of the trains' {len(own)} speeds are taken")
    ladder = [float(kmh) for kmh in LADDER_KMH if line_kmh / 5 <= kmh < line_kmh]
    return tuple(sorted({*ladder, line_kmh, *_spaced(own, MOST_OWN_SPEEDS)}))


def _stock(crossing: Crossing, notes: list[str]) -> tuple[Stock, ...]:
    bundled = {axles_m: name for name, axles_m in STOCK.items()}
    found: dict[Axles, Stock] = {}
    for train in crossing.trains:
        name = bundled.get(train.axles_m, f"stock of {train.name}")
        standing = Train(
            name=name,
            axles_m=train.axles_m,
            side=crossing.site.sides(train.track)[0],
            track=train.track,
            motion=Motion.planned(0, 0, 0),
        )
        if train.axles_m not in found and not inside_envelope(crossing.site, standing):
            notes.append(f"The {name} is outside the envelope, by its overhang or an axle gap")
        found.setdefault(train.axles_m, Stock(name, train.axles_m))
    if len(found) > MOST_STOCK:
        notes.append(f"{MOST_STOCK} of the {len(found)} axle layouts are taken, by length")
    by_length = sorted(found.values(), key=lambda stock: stock.length_m)
    return _spaced(by_length, MOST_STOCK) or (Stock("200 m train", TRAIN_OF_200_M),)


def _spaced(items: Sequence[T], most: int) -> tuple[T, ...]:
    """All of them, or else the first, the last and others evenly between."""
    if len(items) <= most:
        return tuple(items)
    return tuple(items[n * (len(items) - 1) // (most - 1)] for n in range(most))
