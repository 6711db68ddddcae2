"""Markets compares the series that `only` names, in a panel of any size and with any names."""

import numpy as np
import pandas as pd
import pytest

from data.errors import InputError
from data.reader.read_result import ReadResult
from service.analyses.markets.request import MarketsRequest
from service.analyses.markets.selection import selected

NAMES = ["Congo", "Congo, Rep.", "Korea, Rep.", "A", "B", "A, B"]


@pytest.mark.parametrize(
    ("only", "expected"),
    [
        ("Korea, Rep.,Congo", ["Korea, Rep.", "Congo"]),
        ("Congo, Rep., congo", ["Congo, Rep.", "Congo"]),
        ("A, B", ["A", "B"]),
        (None, NAMES),
    ],
)
def test_parts_are_joined_only_where_they_name_nothing_alone(only, expected):
    assert selected(NAMES, only) == expected


def test_the_list_on_the_page_offers_every_series():
    choices = MarketsRequest.choices_in("only", ReadResult(InputError(""), names=NAMES))
    assert selected(NAMES, ",".join(choices)) == list(choices.values()) == sorted(NAMES)


def test_two_series_are_picked_from_a_panel_too_large_to_compare_whole(run_json, tmp_path):
    names = ["Korea, Rep.", *(f"Land {number}" for number in range(210))]
    index = pd.MultiIndex.from_product([names, range(1980, 2020)], names=["country", "year"])
    returns = np.random.default_rng(1).normal(0.1, 0.17, len(index))
    pd.DataFrame({"total return": returns}, index).to_csv(path := tmp_path / "panel.csv")
    report = run_json("markets", path, "--only", "Korea, Rep.,Land 7")
    assert {row[0] for row in report["tables"]["markets"]["rows"]} == {"Korea, Rep.", "Land 7"}
    assert report["request"]["only"] == "Korea Rep.,Land 7"
