import binascii
import json
import math
import subprocess
from datetime import datetime
from pathlib import Path

import pytest

import crossbuck
from crossbuck import InputError
from crossbuck.devices.scenario import SUITES
from crossbuck.fpga.log_subjects import subject_of
from crossbuck.inputs import eventlog
from hdl.eventlog import HEARTBEAT_BITS, NUMBER_BITS, SITE_BITS, TIME_BITS
from twin.trace import Wave

SITE = {"approach_m": 100, "warning_s": 3, "min_warning_s": 2, "crossing_class": 2}
TRAIN = {"name": "local", "stock": "railcar", "at_s": 0.5, "speed_kmh": 90}
SCENARIO = {"site": SITE, "train": [TRAIN]}
WHEELS = [f"t1_a1_{head}_{end}" for head in ("outer", "inner") for end in ("far", "near")]
BENCH = [*WHEELS, "t1_axc", "led1", "led5"]


@pytest.fixture(autouse=True)
def _in_an_empty_folder(folder):
    pass


def waves(names=BENCH, scenario=SCENARIO):
    twin = crossbuck.simulate(scenario).scenarios[0].twin
    return {name: twin[name] for name in names}


def saleae(channels, *, start_s=0.0, end_s=25.0, pace=1.0, rate_hz=1e6):
    """What an analyser started at the scenario's `start_s` would save."""
    times_s = {time_s for wave in channels.values() for time_s, _ in wave.changes(start_s, end_s)}
    rows = {
        round((time_s - start_s) * pace * rate_hz) / rate_hz: [
            f"{wave.at(time_s):g}".replace("nan", "X") for wave in channels.values()
        ]
        for time_s in sorted({start_s, *times_s, end_s})
    }
    lines = [["Time [s]", *channels], *([f"{time_s:.9f}", *row] for time_s, row in rows.items())]
    Path("bench.csv").write_text("".join(",".join(line) + "\n" for line in lines))
    return "bench.csv"


def replay(capture, scenario=SCENARIO, **options):
    return crossbuck.replay(scenario, capture, waves="out", **options).scenarios[0]


def moved(vcd, signal, by_ticks):
    """Move the first rise of a signal in a file of `verify`. Gives the time it was at."""
    header, _, body = vcd.read_text().partition("$enddefinitions $end\n")
    code = next(line.split()[3] for line in header.splitlines() if f" {signal} " in line)
    steps = {}
    for line in body.splitlines():
        if line.startswith("#"):
            tick = int(line[1:])
        else:
            steps.setdefault(tick, []).append(line)
    steps.setdefault(tick, [])
    tick = next(tick for tick, lines in steps.items() if f"1{code}" in lines)
    steps[tick].remove(f"1{code}")
    steps.setdefault(tick + by_ticks, []).append(f"1{code}")
    lines = (line for at in sorted(steps) for line in (f"#{at}", *steps[at]))
    vcd.write_text(header + "$enddefinitions $end\n" + "\n".join(lines) + "\n")
    return tick / 10_000


@pytest.mark.parametrize("form", ["vcd", "srzip", "csv"])
def test_waves_of_verify_agree_through_sigrok_until_an_edge_is_moved(form, short, need, cli):
    verified = crossbuck.verify(short, engine="native", waves=".").scenarios[0]

    def replayed():
        convert = [need("sigrok-cli"), "-i", verified.waves, "-O", form, "-o", "converted"]
        subprocess.run(convert, check=True, capture_output=True)
        ran = cli("replay", short, "converted", "--json", "--waves", "out")
        result = json.loads(ran.out)
        assert result["engine"] == "capture"
        return ran.status, result["scenarios"][0]

    status, result = replayed()
    assert (status, result["agrees"]) == (0, True)
    assert result["trains"][0]["warning_s"] == pytest.approx(verified.trains[0].warning_s, abs=2e-4)

    time_s = moved(verified.waves, "led5", 5000)
    status, result = replayed()
    assert (status, result["disagreement"]["signal"]) == (1, "led5")
    assert result["disagreement"]["time_s"] == pytest.approx(time_s, abs=0.005)


@pytest.mark.parametrize("name", ["regression/point-detector", "guarded/missing-pulse"])
def test_a_run_of_the_twin_replays_as_itself(name):
    run = crossbuck.simulate(SUITES / f"{name}.toml", waves=".").scenarios[0]
    result = replay(run.waves, run.scenario)
    assert result.problems == []
    assert [alarm.cause for alarm in result.alarms] == [alarm.cause for alarm in run.alarms]


def test_a_dynamic_output_is_compared_behind_its_pump():
    duplex = SCENARIO | {"site": SITE | {"channels": 2}}
    channels = waves([*WHEELS, "ch1_t1_axc"], duplex)
    assert replay(saleae(channels, end_s=8), duplex).agrees
    channels["ch1_t1_axc"] = waves(["ch1_alive"], duplex)["ch1_alive"]
    assert replay(saleae(channels, end_s=8), duplex).disagreement.signal == "ch1_t1_axc_live"


def test_channels_are_mapped_and_inverted(short, cli):
    channels = {f"Channel {n}": wave for n, wave in enumerate(waves().values())}
    coil = channels["Channel 4"]
    coil.initial, coil.values = 1 - coil.initial, [1 - value for value in coil.values]
    wheels = ",".join(f"{name}=Channel {n}" for n, name in enumerate(WHEELS))
    command = ["replay", short, saleae(channels), "--waves", "out", "--map", wheels, "--map"]
    ran = cli(*command, "t1_axc=!4,LED1=channel5", "--html", "page.html")
    assert ran.status == 0
    assert "edges of t1_axc, led1\n" in ran.out
    assert "not captured, so not compared, and shown as in the twin: warning, t1_bxc" in ran.out
    assert Path("page.html").exists()
    ran = cli(*command, "t1_axc=4")
    assert (ran.status, "is the channel inverted" in ran.out) == (1, True)


@pytest.mark.parametrize("start_s", [-100, 0.2, 0.4975], ids=["early", "late", "triggered"])
def test_a_capture_is_lined_up_with_the_scenario(start_s):
    result = replay(saleae(waves(), start_s=start_s))
    assert result.problems == []
    (train,) = result.trains
    assert train.warning_s == pytest.approx(
        crossbuck.simulate(SCENARIO).scenarios[0].trains[0].warning_s, abs=1e-3
    )


def test_an_edge_ahead_of_the_scenario_counts():
    channels = waves()
    channels["led5"].times_s[:0], channels["led5"].values[:0] = [-50, -49], [1, 0]
    found = replay(saleae(channels, start_s=-100)).disagreement
    assert (found.signal, round(found.time_s, 3)) == ("led5", -50)


def test_a_part_of_a_run_is_judged_as_a_part():
    unsafe = SCENARIO | {"site": SITE | {"min_warning_s": 4}}
    assert replay(saleae(waves(), end_s=3), unsafe).ok
    assert [each.rule for each in replay(saleae(waves()), unsafe).violations] == ["min-warning"]


@pytest.mark.parametrize("trains", [[], [TRAIN | {"speed_kmh": 30}]], ids=["none", "others"])
def test_with_the_feeds_captured_the_trains_do_not_matter(trains):
    other = {"site": SITE, "train": trains}
    result = replay(saleae(waves([*BENCH, "feed_a", "feed_b", "warning"])), other)
    assert (result.ok, result.trains) == (True, [])
    assert "not those of the scenario's trains" in result.notes[-1]


def test_without_trains_or_feeds_the_dark_display_is_explained():
    result = replay(saleae(waves()), {"site": SITE})
    assert result.disagreement.signal == "led1"
    assert "capture it too, or describe the trains" in result.notes[-1]


def test_drift_is_allowed_for_as_far_as_asked():
    capture = saleae(waves(), pace=1.005)
    assert replay(capture, drift_ppm=5000).ok
    assert not replay(capture).agrees


def test_slow_sampling_is_allowed_for():
    scenario = {"site": SITE, "train": [TRAIN | {"speed_kmh": 71}]}
    assert replay(saleae(waves(scenario=scenario), rate_hz=1000), scenario).ok


def test_x_may_come_only_at_the_start():
    channels = waves()
    led = channels["led1"]
    channels["led1"] = Wave(float("nan"), [0.1, *led.times_s], [0, *led.values])
    assert replay(saleae(channels)).ok
    channels["led1"].record(20, float("nan"))
    with pytest.raises(InputError, match=r"'led1' at 20\.000000 s is X or Z"):
        replay(saleae(channels))


def test_a_code_is_put_together_from_its_pins():
    path = SUITES / "guarded/missing-pulse.toml"
    run = crossbuck.simulate(path).scenarios[0]
    code, channels = run.twin["t1_fault"], {}
    for bit in range(3):
        wave = channels[f"t1_fault[{bit}]"] = Wave()
        for time_s, value in code.changes():
            wave.record(time_s + bit * 1e-6, int(value) >> bit & 1)
    result = replay(saleae(channels, end_s=run.twin.end_s), path)
    assert result.agrees
    assert result.gateware["t1_fault"].values == code.values != []


@pytest.mark.parametrize(
    ("names", "options", "message"),
    [
        (WHEELS, {}, "the capture has none of the outputs"),
        ([*WHEELS, "t1_bxc"], {}, "none of t1_bxc changes"),
        (BENCH, {"map": "led1"}, "write SIGNAL=CHANNEL"),
        (BENCH, {"map": "t1_acx=led1"}, "no signal 't1_acx'; did you mean t1_axc"),
        (BENCH, {"map": {"led2": "D9"}}, "no channel is called 'D9'"),
        (BENCH, {"map": ["led2=led1", "led2=led5"]}, "led2 is given two channels"),
        (BENCH, {"drift_ppm": float("nan")}, "--drift-ppm takes 0 to"),
        (BENCH, {"start_s": float("inf")}, "--start-s must be within"),
    ],
)
def test_a_replay_that_cannot_mean_anything_is_refused(names, options, message):
    with pytest.raises(InputError, match=message):
        replay(saleae(waves(names)), **options)


def test_an_event_log_replays():
    run = crossbuck.verify(SCENARIO, engine="native").scenarios[0]
    design = run.scenario.device.design
    widths = {name: port.width for name, port in design.pins.items() if not port.probe}
    subject = subject_of(design, widths)
    ticks = {math.ceil(at_s * 1e4 - 1e-6) for name in widths for at_s in run.gateware[name].times_s}
    lines = [eventlog.header(subject, datetime(2024, 2, 1))]
    for number, tick in enumerate(sorted({*ticks, *range(0, run.ticks, 2**HEARTBEAT_BITS)})):
        levels = sum(
            int(run.gateware[n].at(tick / 1e4 + 1e-9)) << at for at, n in enumerate(widths)
        )
        fields = [
            (subject.site, SITE_BITS),
            (tick, TIME_BITS),
            (number, NUMBER_BITS),
            (levels, subject.level_bits),
        ]
        record = b"".join(value.to_bytes(bits // 8) for value, bits in fields)
        lines.append(b"%s%04x\n" % (binascii.hexlify(record), binascii.crc_hqx(record, 0xFFFF)))
    Path("board.log").write_bytes(b"".join(lines))
    assert crossbuck.capture("board.log").channels[0].edges == 8
    assert replay("board.log").problems == []
    assert not replay("board.log", SCENARIO | {"site": SITE | {"approach_m": 110}}).agrees
