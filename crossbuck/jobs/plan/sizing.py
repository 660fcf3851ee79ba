"""The sizing formulas, applied to a scenario."""

from collections.abc import Mapping
from math import ceil, floor
from typing import Any

from crossbuck.devices.crossing.tables import MIN_TRAP_M, SizingTable
from crossbuck.jobs.plan.results import Sizing
from twin.crossing.reach import opening_approach_m, shortest_approach_m
from twin.crossing.site import Site
from twin.crossing.sizing import clearing_time_s, control_length_m


def size(site: Site, tables: Mapping[str, Any]) -> Sizing:
    table = SizingTable.model_validate(tables.get("sizing", {}))
    inputs, line_mps = table.model_dump(), site.line_speed_mps
    clearing_s = clearing_time_s(tracks=site.tracks, **inputs)
    return Sizing(
        inputs=inputs,
        assumed=[key for key in inputs if key not in table.model_fields_set],
        clearing_time_s=clearing_s,
        control_length_m=control_length_m(warning_s=clearing_s, line_speed_mps=line_mps),
        warning_length_m=control_length_m(warning_s=site.warning_s, line_speed_mps=line_mps),
        # In whole metres, rounded as they are when a site is refused.
        shortest_guarded_m=max(floor(shortest_approach_m(site) + 0.1) + 1, MIN_TRAP_M),
        approach_m=site.approach_m,
        opening_approach_m=ceil(opening_approach_m(site)) if site.min_open_s else None,
    )
