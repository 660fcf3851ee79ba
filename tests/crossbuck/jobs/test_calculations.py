import json

import pytest

RUN = "--train-m 200 --sighting-m 600 --speed-kmh 100 --delay-s 2"
STATION = (
    "--block-m 400 --sighting-m 200 --speed-kmh 72 --brake-point-m -100 "
    "--braking-s 25 --dwell-s 30 --starting-s 20"
)
LEAVING = "--train-m 200 --accelerating-m 100 --accelerating-s 6"
MIXED = "--headway-min 5 --arrival-min 3.5 --departure-min 2.5 --fast-share 0.4"


@pytest.mark.parametrize(
    ("command", "key", "value"),
    [
        (f"headway --aspects 3 --block-m 800 {RUN}", "headway_s", 88.4),
        (f"headway --aspects 5 --block-m 800 {RUN}", "headway_s", 146),
        (f"headway --aspects 4 --braking-m 800 {RUN}", "headway_s", 74),
        (f"headway --form moving-block --braking-m 800 {RUN}", "headway_s", 59.6),
        (f"headway --wanted-s 88.4 {RUN}", "block_m", 800),
        (f"headway --form entering {STATION}", "headway_s", 102),
        (f"headway --form leaving {STATION} {LEAVING}", "headway_s", 113),
        ("capacity --line single --run-min 8 --block-min 1.5 --use 0.6", "trains_per_day", 90),
        ("capacity --line commuter --headway-min 7 --use 0.7", "trains_per_day", 144),
        (f"capacity --line double {MIXED} --use 0.6", "trains_per_day", 139),
        ("speeds --distance-km 60 --run-min 40 --stops-min 5", "average_kmh", 90),
        ("speeds --distance-km 60 --run-min 40 --stops-min 5", "schedule_kmh", 80),
    ],
)
def test_figures(cli, command, key, value):
    assert json.loads(cli(*command.split(), "--json").out)[key] == value
    assert str(value) in cli(*command.split()).out


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("headway", "needs --train-m, --sighting-m, --speed-kmh"),
        (f"headway {RUN}", "give one of"),
        (f"headway --block-m 1 --wanted-s 90 {RUN}", "give one of"),
        (f"headway --wanted-s 30 {RUN}", "over 30.8"),
        (f"headway --aspects 2 --braking-m 800 {RUN}", "3 or more"),
        (f"headway --aspects 3.5 --block-m 800 {RUN}", "whole number"),
        (f"headway --block-m nan {RUN}", "--block-m must be from"),
        (f"headway --block-m 800 {RUN} --speed-kmh 0", "--speed-kmh must be from"),
        (f"headway --block-m long {RUN}", "must be a number"),
        (f"headway --block-m 800 --dwell-s 30 {RUN}", "no use for --dwell-s"),
        (f"headway --form entering {STATION} --brake-point-m -9000", "check them"),
        ("headway --form moving", "--form cannot be"),
        ("capacity --line triple", "--line cannot be"),
        ("capacity --run-min 8 --block-min 1.5 --use 60", "--use must be from"),
        ("speeds --distance-km 60", "needs --run-min"),
    ],
)
def test_a_bad_option_gets_one_line(cli, command, cause):
    ran = cli(*command.split())
    assert (ran.status, ran.out, ran.err.count("\n")) == (2, "", 1)
    assert cause in ran.err
