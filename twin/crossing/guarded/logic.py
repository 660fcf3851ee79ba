"""The guarded logic of a whole site: what joins the controllers of its tracks."""

from twin.crossing.guarded.controller import GuardedController
from twin.crossing.guarded.display import GuardedDisplay
from twin.crossing.guarded.read_back import ReadBack
from twin.crossing.site import Site
from twin.simulation import Simulation


class GuardedLogic:
    """Drives each `<track>_xc`. A closed road stays closed while a track's next call is near.

    A fault anywhere holds every protecting signal at stop.
    """

    def __init__(self, sim: Simulation, site: Site) -> None:
        self._sim = sim
        self._closed = False
        self._tracks = {
            track: GuardedController(sim, site, track, self._drive, lambda: self._display.refresh())
            for track in site.track_names
        }
        self._display = GuardedDisplay(sim, site, list(self._tracks.values()))
        self._read_back = ReadBack(sim, site, self._drive) if site.read_back else None

    def _drive(self) -> None:
        failed = self._read_back is not None and self._read_back.fault
        closed = self._closed or failed or not all(each.safe for each in self._tracks.values())
        clear = {
            track: each.safe and not failed and not (closed and each.calls_soon)
            for track, each in self._tracks.items()
        }
        self._closed = not all(clear.values())
        for track, level in clear.items():
            self._sim.set(f"{track}_xc", int(level))
        for each in self._tracks.values():
            for signal in each.signals.values():
                signal.drive(failed=failed or any(one.faulty for one in self._tracks.values()))
        self._display.refresh()
        if self._read_back:
            self._read_back.ordered(clear)
