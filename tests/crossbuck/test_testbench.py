from pathlib import Path

import pytest

from crossbuck import CrossbuckError, InputError, run_testbench

pytestmark = pytest.mark.usefixtures("sound_hdl")

HEAD = "import cocotb\nfrom crossbuck.testbench import closed_loop\n"


def bench(text):
    Path("my_bench.py").write_text(HEAD + text)
    return "my_bench.py"


def test_one_test_can_run_scenario_after_scenario(short, unsafe):
    text = f"""
@cocotb.test()
async def both(dut):
    first = await closed_loop(dut, {str(unsafe.absolute())!r})
    second = await closed_loop(dut, {str(short.absolute())!r})
    assert (first.agrees, first.ok, second.ok) == (True, False, True)
"""
    assert run_testbench(bench(text), short) == ["both"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("@cocotb.test()\nasync def wrong(dut):\n assert False, 'no good'", "wrong: no good"),
        ("", "cocotb ran no test of my_bench"),
        ("@cocotb.test(skip=True)\nasync def later(dut): ...", "cocotb ran no test of my_bench"),
        ("import absent", "No module named 'absent'"),
    ],
    ids=["failing", "empty", "skipped", "broken"],
)
def test_a_testbench_that_does_not_pass_raises(text, message, short):
    with pytest.raises(CrossbuckError, match=message):
        run_testbench(bench(text), short)


def test_a_missing_testbench_is_bad_input(folder):
    with pytest.raises(InputError, match=r"absent\.py: no such file"):
        run_testbench("absent.py")
