"""The guarded and duplex cores' properties are proved, and each rejects a broken design."""

import pytest

import crossbuck
from crossbuck.devices.design import Design
from crossbuck.jobs.prove import induction
from crossbuck.jobs.prove.induction import settle
from crossbuck.jobs.prove.lemmas import settle_lemma
from hdl.counters import Timer, UpDown
from hdl.crossing.core import CrossingCore
from hdl.crossing.duplex import DuplexCore, Modulator
from hdl.crossing.guarded.bounds import Bounds
from hdl.crossing.guarded.core import GuardedCore
from hdl.crossing.guarded.display import HonestDisplay
from hdl.crossing.guarded.predictor import Predictor
from hdl.crossing.guarded.read_back import ReadBack
from hdl.crossing.guarded.scale import Scale
from hdl.crossing.guarded.sections import Sections
from hdl.crossing.guarded.stopwatch import Stopwatch
from hdl.crossing.guarded.supervisor import Supervisor
from hdl.crossing.guarded.track import Track
from hdl.crossing.guarded.tracker import Tracker
from hdl.heads import Head
from hdl.lemmas import Lemma
from hdl.properties.catalogue import lemmas, specifications
from hdl.properties.guarded import kinematics
from tests.planting import edit

FOUR_TRAPS = {"policy": "guarded", "extra_traps_m": [750, 550, 370]}
EVERY_KEY = {"setting_back_kmh": 25, "min_open_s": 10, "read_back": True}

# For each design and specification: a property, and an edit of one method that it must notice.
GUARDED = {
    "Contract": [
        (
            "nothing-changes-without-a-tick",
            GuardedCore.elaborate,
            "EnableInserter(self.tick)(m)",
            "m",
        ),
        (
            "reset-makes-outputs-safe",
            Track.elaborate,
            "self.fault.eq(supervisor.fault)",
            "self.fault.eq(0)",
        ),
    ],
    "Wheels": [
        (
            "every-wheel-is-a-count",
            Head.elaborate,
            "(self.before == _FAR_ONLY)",
            "(self.before != _BOTH)",
        ),
    ],
    "Protection": [
        ("an-axle-on-the-road-warns", Track.elaborate, "called.any() | on_road", "called.any()"),
        ("any-fault-warns", Track.elaborate, "| faulty | held", "| held"),
        ("a-leaving-train-holds-the-road", Track.elaborate, " | (may_return & free).any()", ""),
        # The release's: an axle that came off the road hid behind a train that was being followed.
        (
            "a-leaving-train-holds-the-road",
            Track.elaborate,
            "from_road = Cat(side[-1] for side in outward)",
            "from_road, outward = Const(0, 2), [side[:-1] for side in outward]",
        ),
        (
            "the-warning-holds-until-counted-out",
            Track.elaborate,
            " | self.called & not_counted_out",
            "",
        ),
        (
            "a-fault-holds-until-a-sweep",
            Sections.elaborate,
            "timer.start.eq(~self.covered[n])",
            "timer.start.eq(1)",
        ),
        ("a-fault-holds-until-a-sweep", Supervisor.elaborate, " | self.unexplained", ""),
        ("no-reset-opens-the-road", Supervisor.elaborate, "Fault.AWAITING_SWEEP", "Fault.NONE"),
    ],
    "Deadline": [
        (
            "the-tracker-is-told-of-every-axle",
            Track.elaborate,
            "self.of_owner(at_traps)",
            "at_traps[0]",
        ),
        ("the-deadline-runs-down", Tracker._count_down, "left.eq(left - 1)", "left.eq(left)"),
        ("the-deadline-is-kept", Tracker._count_down, "> scale.call_at", "> scale.call_at - 1"),
        ("a-lost-train-is-called", Track.elaborate, "turns_back | overruns", "overruns"),
    ],
    "Counters": [
        (
            "every-axle-is-counted",
            Sections.elaborate,
            "Cat(self.forward[n], self.backward[n + 1])",
            "self.forward[n]",
        ),
        ("no-counter-wraps", Timer.elaborate, "m.Elif(self.running)", "m.Else()"),
        ("no-counter-wraps", UpDown.elaborate, "self.next.eq(self.most)", "self.next.eq(0)"),
    ],
    "Honesty": [
        ("the-display-never-rises", HonestDisplay.elaborate, "self.leds & kept", "kept"),
        (
            "the-last-led-stays-lit",
            HonestDisplay.elaborate,
            "self.leds & kept",
            "self.leds & kept >> 1",
        ),
        ("the-display-never-overstates", HonestDisplay.elaborate, "self.leds & kept", "self.leds"),
        # The release's: the display took no notice of a train that might set back.
        (
            "the-display-never-overstates",
            Track.elaborate,
            " | (leaving & within_release).any()",
            "",
        ),
    ],
    "ReadingBack": [
        ("a-wrong-reading-is-flagged", ReadBack.elaborate, '("xc", "xd")', '("xc",)'),
    ],
    "Arithmetic": [
        ("the-predictor-divides", Predictor.elaborate, "(left >= 0)", "(left > 0)"),
        (
            "the-predictor-is-never-late",
            Predictor.elaborate,
            "2 * self.rate + gain",
            "2 * self.rate",
        ),
    ],
    "Tracking": [
        (
            "a-reading-is-one-axles-transit",
            Stopwatch.elaborate,
            "Mux(self.leave, behind, age)",
            "age",
        ),
        # No allowance for acceleration, within the trap or after it.
        ("the-imagined-train-is-never-behind", Tracker._check_speed, " + (transit >> 1)", ""),
        (
            "the-imagined-train-is-never-behind",
            Bounds.elaborate,
            "eq(self.speed + 1)",
            "eq(self.speed)",
        ),
        ("the-imagined-train-is-never-behind", Tracker._follow, " | stranger", ""),
        (
            "the-imagined-train-is-never-behind",
            Tracker._follow,
            "self.following & ~self.begin",
            "self.following",
        ),
        (
            "no-train-beats-its-deadline",
            Tracker._count_down,
            "3 * PASS_TICKS + 1",
            "3 * PASS_TICKS",
        ),
        (
            "no-train-beats-its-deadline",
            Tracker._follow,
            "eq(bounds.next_speed)",
            "eq(bounds.next_speed >> 1)",
        ),
    ],
}
DUPLEX = {
    "Outputs": [
        (
            "a-pin-toggles-only-while-clear",
            Modulator.elaborate,
            "self.pins ^ self.levels",
            "~self.pins",
        ),
        (
            "a-channel-that-is-off-is-still",
            DuplexCore.elaborate,
            "pause.eq(switch.level)",
            "pause.eq(0)",
        ),
    ],
    "Independence": [
        ("one-channel-cannot-affect-the-other", DuplexCore.elaborate, 'f"{name}_off"', '"ch2_off"'),
    ],
    "Flagging": [
        ("a-disagreement-is-flagged", DuplexCore._monitor, " & (one == two)", ""),
        ("a-dead-channel-is-flagged", DuplexCore._monitor, "beating & (one", "(one"),
        (
            "the-flag-holds-until-acknowledged",
            DuplexCore._monitor,
            " | self.latched & ~self.button.level",
            "",
        ),
    ],
}
DESIGNS = [
    (Design.of(GuardedCore, read_back=True), GUARDED),
    (Design.of(DuplexCore, channel=CrossingCore), DUPLEX),
]
QUICK = ("Tracking", "Deadline")
# These have no logic in them, and are broken below.
OF_NO_LOGIC = {
    "a-transit-bounds-the-speed",
    "no-train-outruns-its-reach",
    "a-new-train-is-seen-in-time",
    "a-released-train-is-seen-in-time",
}


def statuses(design, name):
    [kind] = [
        k for k in specifications(design.specimen) + lemmas(design.specimen) if k.__name__ == name
    ]
    part = next(iter(kind.parts(design.specimen)))
    prover = settle_lemma if issubclass(kind, Lemma) else settle
    return {verdict.name: verdict.status for verdict in prover(design, kind, part)}


@pytest.mark.parametrize(
    ("site", "properties"),
    [
        ({"policy": "guarded", "read_back": True}, 28),
        ({"channels": 2}, 8),
        pytest.param({**FOUR_TRAPS, "tracks": 2}, 27, marks=pytest.mark.campaign),
        pytest.param({**FOUR_TRAPS, **EVERY_KEY}, 28, marks=pytest.mark.campaign),
        pytest.param({**FOUR_TRAPS, "setting_back": False}, 25, marks=pytest.mark.campaign),
        pytest.param({"policy": "guarded", "channels": 2}, 8, marks=pytest.mark.campaign),
    ],
    ids=str,
)
def test_a_site_is_proved_and_each_property_has_a_broken_design(site, properties):
    result = crossbuck.prove({"site": site}, jobs=1)
    assert {verdict.status for verdict in (*result.properties, *result.invariants)} == {"proved"}
    assert [verdict.cover.reached for verdict in result.properties] == [True] * properties
    broken = {row[0] for _, table in DESIGNS for rows in table.values() for row in rows}
    assert {verdict.name for verdict in result.properties} <= broken | OF_NO_LOGIC


@pytest.mark.parametrize(
    ("design", "specification", "name", "change"),
    [
        pytest.param(
            design,
            specification,
            name,
            change,
            id=f"{name}-{number}",
            marks=[pytest.mark.campaign] * (specification not in QUICK),
        )
        for design, table in DESIGNS
        for specification, rows in table.items()
        for number, (name, *change) in enumerate(rows)
    ],
)
@pytest.mark.usefixtures("no_covers")
def test_a_broken_design_is_not_proved(design, specification, name, change, monkeypatch):
    monkeypatch.setattr(induction, "hunt", lambda *_, **__: {})  # It tells failed from bounded.
    edit(monkeypatch, *change)
    assert statuses(design, specification)[name] != "proved"


@pytest.mark.parametrize(
    ("name", "constant", "value"),
    [
        ("a-new-train-is-seen-in-time", "call_at", 0),
        ("a-released-train-is-seen-in-time", "release_trap", 4),
    ],
)
def test_a_head_too_near_the_road_is_not_proved(name, constant, value, monkeypatch):
    monkeypatch.setattr(Scale, constant, value)
    traps_m = (700,) if constant == "call_at" else (1000, 750, 550, 370)
    assert (
        statuses(Design.of(GuardedCore, scale=Scale(traps_m=traps_m)), "Unseen")[name] == "failed"
    )


@pytest.mark.parametrize(
    ("name", "formula", "old", "new"),
    [
        ("a-transit-bounds-the-speed", "leaves_trap_at", " - transit - 1", ""),
        ("no-train-outruns-its-reach", "reach", "(2 * speed + time)", "(2 * speed + 1)"),
    ],
)
def test_a_wrong_formula_is_not_proved(name, formula, old, new, monkeypatch):
    edit(monkeypatch, getattr(kinematics, formula), old, new)
    assert statuses(Design.of(GuardedCore), "Kinematics")[name] != "proved"


@pytest.mark.parametrize(
    "site",
    [
        {"approach_m": 100, "line_speed_kmh": 5, "max_accel_mps2": 5, "head_spacing_m": 1.5},
        {"approach_m": 3000, "line_speed_kmh": 350, "max_accel_mps2": 0.05},
        {"approach_m": 747, "extra_traps_m": [727, 41], "setting_back_kmh": 2},
        {"approach_m": 2100, "line_speed_kmh": 160, "extra_traps_m": [1500, 900, 300]},
    ],
    ids=str,
)
def test_the_lemmas_hold_at_the_ends_of_the_ranges(site):
    design = crossbuck.load_scenario({"site": {"policy": "guarded", **site}}).device.design
    for name in "Kinematics", "Tracking", "Unseen":
        assert set(statuses(design, name).values()) == {"proved"}, name
