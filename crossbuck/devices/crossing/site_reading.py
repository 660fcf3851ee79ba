"""From the checked `[site]` table to the twin's site, in SI units."""

from itertools import pairwise
from math import floor
from pathlib import Path

from crossbuck.base.errors import InputError
from crossbuck.devices.crossing.relay_files import with_relays
from crossbuck.devices.crossing.tables import MIN_TRAP_M, SiteTable
from twin.crossing.reach import release_head_m, shortest_approach_m
from twin.crossing.site import Site


def read_site(table: SiteTable) -> Site:
    """Only the guarded policy has further heads; the others pass over them, for comparison."""
    guarded = table.policy == "guarded"
    site = Site(
        line_speed_mps=table.line_speed_kmh / 3.6,
        awaits_standing="max_standing_s" in table.model_fields_set,
        barriers=table.crossing_class == 1,
        extra_traps_m=tuple(table.extra_traps_m if guarded else ()),
        setting_back_mps=(table.setting_back_kmh or 0) / 3.6 if guarded else 0,
        **table.model_dump(
            exclude={
                "line_speed_kmh",
                "crossing_class",
                "extra_traps_m",
                "setting_back_kmh",
                "relays",
            }
        ),
    )
    needed_m = max(floor(shortest_approach_m(site) + 0.1) + 1, MIN_TRAP_M)
    if guarded and site.approach_m < needed_m:
        raise InputError(
            f"site.approach_m: {site.approach_m:g} m is too short to guarantee "
            f"{site.min_warning_s:g} s at {table.line_speed_kmh:g} km/h; it needs {needed_m} m"
        )
    for further_m, trap_m in pairwise(site.traps_m):
        if further_m - trap_m < MIN_TRAP_M:
            raise InputError(
                f"site.extra_traps_m: the trap at {trap_m:g} m must be at least {MIN_TRAP_M} m "
                f"nearer the road than the one at {further_m:g} m"
            )
    if site.setting_back_mps and site.traps_m[-1] - release_head_m(site) < MIN_TRAP_M:
        raise InputError(
            f"site.setting_back_kmh: {table.setting_back_kmh:g} km/h needs a release head at "
            f"{release_head_m(site):g} m, which must be at least {MIN_TRAP_M} m nearer the road "
            f"than the trap at {site.traps_m[-1]:g} m"
        )
    if table.relays is None:
        return site
    path, here = Path(table.relays), Path.cwd()
    try:
        return with_relays(site, path.relative_to(here) if path.is_relative_to(here) else path)
    except InputError as error:
        raise InputError(f"site.relays: {error}") from None
