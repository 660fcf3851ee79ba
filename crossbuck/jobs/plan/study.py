"""What a plan covers: a site, and the speeds and stock to try on it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self, TypeVar

from crossbuck.base.errors import InputError
from crossbuck.devices.crossing.device import Crossing
from crossbuck.devices.crossing.site_reading import read_site
from crossbuck.devices.crossing.tables import SiteTable, under_policy
from twin.crossing.envelope import inside_envelope
from twin.crossing.site import Site, Train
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
    """`equipment` is the file's tables without its traffic, faults and actions."""

    site: Site
    equipment: Mapping[str, Table]
    line_kmh: float
    speeds_kmh: tuple[float, ...]
    stock: tuple[Stock, ...]
    guarded_refused: str | None
    notes: tuple[str, ...]

    @classmethod
    def of(cls, tables: Mapping[str, Any], crossing: Crossing) -> Self:
        table = SiteTable.model_validate(tables.get("site", {}))
        notes: list[str] = []
        if crossing.faults or crossing.presses:
            notes.append("The plan is for a site in good order: faults and actions are left out")
        if crossing.site.relays:
            other = "the paper's policies" if crossing.site.policy == "guarded" else "guarded"
            notes.append(f"The file's relays do not fit {other}, so Crossbuck's are used there")
        return cls(
            site=crossing.site,
            equipment={key: dict(tables[key]) for key in ("site", "display") if tables.get(key)},
            line_kmh=table.line_speed_kmh,
            speeds_kmh=_speeds(table.line_speed_kmh, crossing.trains, notes),
            stock=_stock(crossing, notes),
            guarded_refused=refusal(table, policy="guarded"),
            notes=tuple(notes),
        )

    def scenario(
        self, stock: Stock, speed_kmh: float, changes: Sequence[Table] = (), **site: Any
    ) -> Table:
        """The tables for one train alone. `site` takes the place of keys of the file's."""
        own = under_policy(self.equipment.get("site", {}), site.get("policy", self.site.policy))
        tables = {**self.equipment, "site": own | site}
        if tables["site"].get("setting_back") is False:
            tables["site"].pop("setting_back_kmh", None)
        if tables["site"]["policy"] == "guarded":
            tables.pop("display", None)  # It has no 555.
        layout = {"stock": stock.name} if stock.name in STOCK else {"axles_m": list(stock.axles_m)}
        return {**tables, "train": [{**layout, "speed_kmh": speed_kmh, "changes": list(changes)}]}


def refusal(table: SiteTable, **keys: Any) -> str | None:
    """Why a site would not be accepted with these keys changed."""
    try:
        read_site(table.model_copy(update={**keys, "relays": None}))
    except InputError as error:
        return str(error)
    return None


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
        standing = replace(train, motion=Motion.planned(0, 0, 0))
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
