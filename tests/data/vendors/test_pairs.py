"""The generator of pairs is repeatable, and its verdict tells a wrong reading from a right one."""

from dataclasses import replace

import pytest

from validation.exporting.publishers import KINDS
from validation.pairs import ASKED, RIGHT, WRONG, judge, make


def _pair(kind):
    return make(1, list(KINDS).index(kind))[1]


def test_a_seed_and_a_number_fix_the_bytes():
    assert make(1, 0)[1].files == make(1, 0)[1].files != make(2, 0)[1].files


@pytest.mark.parametrize("name", ["total", "bills"])
def test_the_verdict_catches_a_series_that_is_a_month_late(name):
    pair = _pair("an overnight rate")
    assert judge(pair) == (RIGHT, "")
    assert judge(replace(pair, truth=pair.truth | {name: pair.truth[name].shift()}))[0] == WRONG


def test_the_reading_that_follows_an_answer_is_judged_too():
    pair = _pair("AQR")
    assert judge(pair)[0] == ASKED
    other = "CAN" if pair.answers["series"] == "USA" else "USA"
    assert judge(replace(pair, answers={"series": other}))[0] == WRONG
