"""The event queue and the wires that every model of the twin hangs on."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from heapq import heappop, heappush
from itertools import count
from math import inf

from twin.trace import Trace, Wave

Action = Callable[[], None]
Drive = Callable[[float], None]


class Simulation(dict[str, float]):
    """Named wires and timed actions. Actions due at one instant run in the order of booking.

    Read a wire as `sim[name]`, and drive it with `set`. Logic's timers are longer by `skew_s`, and
    from `slow_from_s` on it takes `decision_s` to act on what it has to work out.
    """

    def __init__(
        self, *, skew_s: float = 0.0, decision_s: float = 0.0, slow_from_s: float = 0.0
    ) -> None:
        self.now_s = self._until_s = 0.0
        self.trace = Trace()
        self._wires: dict[str, tuple[Wave, list[Action]]] = {}  # each with its watchers
        self._watchers: defaultdict[str, list[Action]] = defaultdict(list)
        self._queue: list[tuple[float, int, Action, bool]] = []
        self._order = count()
        self._cancelled: set[int] = set()
        self.skew_s = skew_s
        self._decision_s, self._slow_from_s = decision_s, slow_from_s
        self.awaited: list[Timer] = []  # endless timers that a run waits for once all is quiet
        self._stages: dict[str, Drive] = {}
        self._driven: dict[str, float] = {}  # what sampled wires will show
        self._masked: dict[str, float] = {}  # what masked wires would be without the mask
        self._forced: dict[str, float] = {}  # what forced wires would be without the force

    @property
    def decision_s(self) -> float:
        return self._decision_s if self.now_s >= self._slow_from_s else 0.0

    def wire(self, name: str, initial: float = 0) -> None:
        """Declare a wire with its value before time 0. The first declaration counts."""
        if name not in self:
            self[name] = initial
            self.trace.waves[name] = wave = Wave(initial)
            self._wires[name] = wave, self._watchers[name]

    def set(self, name: str, value: float) -> None:
        """Drive a wire now, and call its watchers if that changes it."""
        if name in self._forced:
            self._forced[name] = value
        elif name in self._masked:
            self._masked[name] = value
        elif name in self._stages:
            self._deliver(name, value)
        elif value != self[name]:
            self._show(name, value)

    def driven(self, name: str) -> float:
        """What a wire would be if it were not forced."""
        return self._forced.get(name, self[name])

    def force(self, name: str, value: float | None) -> None:
        """Hold a wire whatever drives it, or with None give it back to its driver."""
        if value is not None:
            self._forced.setdefault(name, self._masked.get(name, self._level(name)))
            self._drive(name, value)
        elif name in self._forced:
            self._drive(name, self._forced.pop(name))

    def mask(self, name: str, flip: Callable[[float], float] | None) -> None:
        """As `force`, but over any force too: noise on a wire, whatever else has become of it."""
        if flip is not None:
            self._deliver(name, flip(self._masked.setdefault(name, self._level(name))))
        elif name in self._masked:
            self._deliver(name, self._masked.pop(name))

    def intercept(self, name: str, stage: Callable[[Drive], Drive]) -> None:
        """`stage` gets a function that shows a value, and returns one that takes each change."""
        self._stages[name] = stage(partial(self._show, name))
        self._driven[name] = self[name]

    def _level(self, name: str) -> float:
        return self._driven.get(name, self[name])

    def _drive(self, name: str, value: float) -> None:
        if name in self._masked:
            self._masked[name] = value
        else:
            self._deliver(name, value)

    def _deliver(self, name: str, value: float) -> None:
        if name not in self._stages:
            self._show(name, value)
        elif value != self._driven[name]:
            self._driven[name] = value
            self._stages[name](value)

    def _show(self, name: str, value: float) -> None:
        if value == self[name]:
            return
        self[name] = value
        wave, watchers = self._wires[name]
        if wave.times_s and wave.times_s[-1] == self.now_s:
            wave.record(self.now_s, value)
        else:
            wave.times_s.append(self.now_s)
            wave.values.append(value)
        for watcher in watchers:
            watcher()

    def watch(self, names: Iterable[str], watcher: Action) -> None:
        for name in names:
            self._watchers[name].append(watcher)

    def watchers(self, name: str) -> Sequence[Action]:
        """A name that is no wire is an event, and whoever raises it calls these."""
        return self._watchers[name]

    def at(self, time_s: float, action: Action, *, endless: bool = False) -> int:
        """Book an action, and return a ticket for `cancel`.

        An oscillator books its actions as `endless`, so that they keep no run alive.
        """
        ticket = next(self._order)
        heappush(
            self._queue, (time_s if time_s > self.now_s else self.now_s, ticket, action, endless)
        )
        return ticket

    def play(self, actions: Sequence[tuple[float, Action]]) -> None:
        """As `at` for each of many actions, which are in order of time; but much quicker."""
        if actions:
            self._resume(list(reversed(actions)), next(self._order))
            self.at(actions[-1][0], lambda: None)  # so that `busy_until_s` knows of the last

    def _resume(self, stack: list[tuple[float, Action]], ticket: int) -> None:
        go_on: Action = partial(self._go_on, stack, ticket)
        heappush(self._queue, (max(stack[-1][0], self.now_s), ticket, go_on, False))

    def _go_on(self, stack: list[tuple[float, Action]], ticket: int) -> None:
        """Runs actions from the top of the stack, until something else is due."""
        queue = self._queue
        stack.pop()[1]()
        while stack:
            time_s = stack[-1][0]
            # The head of the queue has often been cancelled, and `next_s` looks past that.
            behind = queue and time_s >= queue[0][0] and time_s >= self.next_s()
            if behind or time_s > self._until_s:
                self._resume(stack, ticket)
                return
            if time_s > self.now_s:
                self.now_s = time_s
            stack.pop()[1]()

    def cancel(self, ticket: int) -> None:
        self._cancelled.add(ticket)

    def next_s(self) -> float:
        """When the next action is due."""
        queue = self._queue
        while queue and queue[0][1] in self._cancelled:
            self._cancelled.remove(heappop(queue)[1])
        return queue[0][0] if queue else inf

    def run_until(self, time_s: float) -> None:
        """Run every action due up to and including `time_s`."""
        queue, cancelled, self._until_s = self._queue, self._cancelled, time_s
        while queue and queue[0][0] <= time_s:
            due_s, ticket, action, _ = heappop(queue)
            if ticket in cancelled:
                cancelled.remove(ticket)
            else:
                self.now_s = due_s
                action()
        self.now_s = self.trace.end_s = time_s

    def run_until_quiet(self, limit_s: float) -> None:
        """Run until only oscillators are left, or to `limit_s`."""
        while self.now_s < limit_s and (busy_until_s := self.busy_until_s()) is not None:
            self.run_until(min(busy_until_s, limit_s))

    def busy_until_s(self) -> float | None:
        """When the last action now booked is due, oscillators apart."""
        return max(
            (
                time_s
                for time_s, ticket, _, endless in self._queue
                if not endless and ticket not in self._cancelled
            ),
            default=min((each.due_s for each in self.awaited if each.running), default=None),
        )


class Timer:
    """Runs one action at a time that can be moved or called off."""

    def __init__(self, sim: Simulation, action: Action, *, endless: bool = False) -> None:
        self._sim = sim
        self._action = action
        self._endless = endless
        self._skew_s = 0.0 if endless else sim.skew_s
        self._ticket = 0
        self.running = False
        self.due_s = inf

    def start(self, delay_s: float) -> None:
        """Run the action after `delay_s`, in place of any run already booked."""
        sim = self._sim
        if self.running:
            sim.cancel(self._ticket)
        self.running, self.due_s = True, sim.now_s + (delay_s and delay_s + self._skew_s)
        self._ticket = sim.at(self.due_s, self._expire, endless=self._endless)

    def stop(self) -> None:
        if self.running:
            self.running = False
            self._sim.cancel(self._ticket)

    def _expire(self) -> None:
        self.running = False
        self._action()
