import pytest
from specs import RICH, SPECS

import lutwave


@pytest.mark.parametrize("name", RICH)
def test_a_core_equals_its_model_under_every_pattern_of_stalls(name, simulate):
    sources = lutwave.Core.parse(SPECS[name]).write(".")[:1]
    assert simulate(sources, name, "stalls", LUTWAVE_TEST_SPEC=name) == (16, 0)


def test_the_scoreboard_finds_a_wrong_a_surplus_and_a_missing_sample(simulate, capfd):
    sources = lutwave.Core.parse(SPECS["small_tx"]).write(".")[:1]
    assert simulate(sources, "small_tx", "mismatch", LUTWAVE_TEST_SPEC="small_tx") == (3, 3)
    printed = capfd.readouterr().out
    assert "m_axis, sample 0: I and Q are" in printed
    assert "m_axis, sample 57: no more samples were expected" in printed
    assert "m_axis, sample 76: nothing came for 100 clocks" in printed
