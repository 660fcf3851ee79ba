"""The simulation as one piece of equipment sees it, under other names or with other timing."""

from collections.abc import Callable, Iterable, Mapping, Sequence

from twin.simulation import Action, Drive, Simulation


class View(Simulation):
    """The wires in `own` go by other names, and timers are longer by a further `skew_s`."""

    def __init__(self, sim: Simulation, own: Mapping[str, str], skew_s: float = 0.0) -> None:
        self.whole = sim
        self._own = own
        self.awaited = sim.awaited
        self.skew_s = sim.skew_s + skew_s

    @property
    def now_s(self) -> float:  # type: ignore[override]
        return self.whole.now_s

    @property
    def decision_s(self) -> float:
        return self.whole.decision_s

    def _name(self, name: str) -> str:
        return self._own.get(name, name)

    def wire(self, name: str, initial: float = 0) -> None:
        self.whole.wire(self._name(name), initial)

    def __getitem__(self, name: str) -> float:
        return self.whole[self._name(name)]

    def set(self, name: str, value: float) -> None:
        self.whole.set(self._name(name), value)

    def driven(self, name: str) -> float:
        return self.whole.driven(self._name(name))

    def force(self, name: str, value: float | None) -> None:
        self.whole.force(self._name(name), value)

    def mask(self, name: str, flip: Callable[[float], float] | None) -> None:
        self.whole.mask(self._name(name), flip)

    def intercept(self, name: str, stage: Callable[[Drive], Drive]) -> None:
        self.whole.intercept(self._name(name), stage)

    def watch(self, names: Iterable[str], watcher: Action) -> None:
        self.whole.watch([self._name(name) for name in names], watcher)

    def watchers(self, name: str) -> Sequence[Action]:
        return self.whole.watchers(self._name(name))

    def at(self, time_s: float, action: Action, *, endless: bool = False) -> int:
        return self.whole.at(time_s, action, endless=endless)

    def play(self, actions: Sequence[tuple[float, Action]]) -> None:
        self.whole.play(actions)

    def cancel(self, ticket: int) -> None:
        self.whole.cancel(ticket)


class Scope(View):
    """For a second piece of like equipment: all but `rst` has a `prefix`."""

    def __init__(self, sim: Simulation, prefix: str) -> None:
        super().__init__(sim, {})
        self._prefix = prefix

    def _name(self, name: str) -> str:
        return name if name == "rst" else self._prefix + name


class World(View):
    """For what lies around the logic. Its timers keep true time, whatever the logic's do."""

    def __init__(self, sim: Simulation) -> None:
        super().__init__(sim, {}, -sim.skew_s)
        self.trace = sim.trace
        self.set = sim.set  # type: ignore[method-assign]  # Each wheel comes this way.

    @property
    def decision_s(self) -> float:
        return 0.0
