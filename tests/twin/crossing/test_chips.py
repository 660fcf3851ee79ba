import pytest

from tests.chip_bench import DATASHEET_CASES, check_vectors, read_tester_vectors, run_twin_chip
from twin.crossing.chips import Board, Cd4028, Ne555, Sn7404, Sn7490


@pytest.mark.parametrize("part", ["4028", "7404", "7474"])
def test_tester_vectors(shared_data, part):
    check_vectors(run_twin_chip, part, read_tester_vectors(shared_data, part))


@pytest.mark.parametrize("case", DATASHEET_CASES)
def test_datasheet(case):
    check_vectors(run_twin_chip, *DATASHEET_CASES[case])


def test_555_switches_at_thirds_of_the_supply():
    timer = Ne555()
    for level, out in [(0, 1), (0.66, 1), (0.67, 0), (0.34, 0), (0.33, 1)]:
        timer.drive({"/RESET": 1, "TRIG": level, "THRES": level})
        assert timer["OUT"] == out, level


def test_7490_on_a_board_counts_in_bcd():
    board = Board()
    board.place(Sn7490(), {"CKA": "clock", "CKB": "A"} | {f"Q{bit}": bit for bit in "ABCD"})
    for pulses in range(1, 22):
        board.drive("clock", 1)
        board.drive("clock", 0)
        assert sum(board[net] << bit for bit, net in enumerate("ABCD")) == pulses % 10


def test_only_inputs_can_be_driven():
    with pytest.raises(ValueError, match="1Y is not an input"):
        Sn7404().drive({"1Y": 1})


def test_unknown_maker_is_refused():
    with pytest.raises(ValueError, match="not 'RCA'"):
        Cd4028(maker="RCA")
