"""Splicing the current US set, on a made-up market."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from data.origins import us
from data.periods import Frequency, months_of
from data.read_options import ReadOptions
from data.reader.pipeline import understand

MONTHS = [Frequency.monthly.label(month) for month in range(2020 * 12, 2027 * 12)]
NOW = months_of("2026-12")[0]


def parts():
    rng = np.random.default_rng(1)
    price = pd.Series(3000 * np.exp(rng.normal(0.005, 0.03, len(MONTHS)).cumsum()), MONTHS)
    paid = pd.Series(np.linspace(60, 80, len(MONTHS)), MONTHS)
    history = pd.DataFrame({"Index": price, "D12": paid, "E12": 3 * paid, "lty": 0.04})
    history = history.assign(tbl=0.036, Rfree=0.003, infl=0.002, ltr=0.003, BAA=0.06)
    history["CRSP_SPvw"] = (price + paid / 12) / price.shift() - 1
    history["CRSP_SPvwx"] = price.pct_change()
    shiller = pd.DataFrame({"price": price.rolling(2).mean(), "bond_yield": 0.041})
    shiller = shiller.assign(dividends=paid[:"2026-06"], earnings=3 * paid[:"2026-03"])
    shiller["cpi"] = 100 * 1.002 ** np.arange(len(MONTHS))
    days = pd.bdate_range("2020-01-01", "2026-11-20").strftime("%Y-%m-%d")
    return {
        "goyal-welch": history[:"2025-12"],
        "shiller": shiller[:"2026-11"],
        "damodaran-monthly": pd.DataFrame({"price": price, "cash": 2 * paid, "bond_yield": 0.042}),
        "DGS10": pd.DataFrame({"value": 0.04 + 1e-5 * days.str[8:].astype(int)}, days),
        "TB3MS": pd.DataFrame({"value": 0.036 + 1e-5 * np.arange(len(MONTHS))}, MONTHS),
    }


def built(found, now=NOW):
    file, provenance = us.build(found, now)
    return us.figures_in(file), provenance


def test_each_figure_is_its_best_sources_or_worked_out_by_hand():
    found = parts()
    table, provenance = built(found)
    closes, paid = found["damodaran-monthly"]["price"], found["shiller"]["dividends"]["2026-06"]
    assert table.index[-1] == "2026-11"  # December has not ended
    last = table.iloc[-1]
    assert last["Stock return"] == pytest.approx(
        (closes["2026-11"] + paid / 12) / closes["2026-10"] - 1
    )
    assert last["Bill return"] == pytest.approx(found["TB3MS"]["value"]["2026-10"] / 12)
    assert table["Bond yield"][["2026-10", "2026-11"]].tolist() == pytest.approx([0.0403, 0.042])
    coupons = sum(0.0403 / 12 / (1 + 0.042 / 12) ** month for month in range(120))
    assert last["Bond return"] == pytest.approx(coupons + (1 + 0.042 / 12) ** -119 - 1)
    dated = {name: provenance.dated(name, NOW - 1) for name in ("Dividends", "Index level")}
    assert dated == {"Dividends": months_of("2026-06")[0], "Index level": NOW - 1}
    assert provenance.at("Dividends", months_of("2026-06")[0]).status == "provisional"
    assert provenance.warnings() == []


def test_the_reader_gives_back_the_provenance_and_the_buybacks():
    file, provenance = us.build(parts(), NOW)
    dataset = understand((file,), ReadOptions()).dataset
    assert dataset.provenance == provenance
    assert dataset.buybacks[NOW - 7] == pytest.approx(np.exp(dataset.frame["dp"][NOW - 7]))


@pytest.mark.parametrize(
    ("name", "column", "fault", "figure"),
    [
        ("shiller", "dividends", lambda values: 1.1 * values, "Dividends"),
        ("damodaran-monthly", "price", lambda values: values.shift(), "Index level"),
        (
            "damodaran-monthly",
            "price",
            lambda v: v.mask(v.index > "2026-04", 1.3 * v),
            "Index level",
        ),
        ("shiller", "earnings", lambda values: values.mask(values.index < "2026"), "Earnings"),
        ("TB3MS", "value", lambda values: values / 12, "Bill yield"),
    ],
)
def test_a_source_that_disagrees_where_it_overlaps_is_not_used(name, column, fault, figure):
    found = parts()
    found[name][column] = fault(found[name][column])
    table, provenance = built(found)
    refused = next(splice for splice in provenance.splices if not splice.holds)
    assert refused.figure == figure
    assert provenance.at(figure, months_of("2026-02")[0]).source != refused.source.partition(",")[0]
    assert "splice_refused" in [text.code for text, _ in provenance.warnings()]
    assert table["Dividends and buybacks"].isna().all() == (figure == "Index level")


@settings(max_examples=12, deadline=None, derandomize=True)
@given(st.sets(st.sampled_from(["DGS10", "TB3MS", "damodaran-monthly", "shiller"])))
def test_whatever_is_missing_every_figure_has_a_source_and_the_history_stays(missing):
    table, provenance = built({name: part for name, part in parts().items() if name not in missing})
    for figure, values in table.items():
        assert all(provenance.at(figure, months_of(label)[0]) for label in values.dropna().index)
    assert table.iloc[-1].drop(["Baa yield", "Dividends and buybacks"]).notna().all()
    assert table["Index level"][:"2025-12"].tolist() == pytest.approx(
        parts()["goyal-welch"]["Index"].tolist()
    )


def test_a_later_build_leaves_the_earlier_months_alone():
    early, late = (built(parts(), now)[0] for now in (NOW - 6, NOW))
    pd.testing.assert_frame_equal(early, late.iloc[:-6])


def test_without_goyal_and_welch_the_bundled_history_is_continued():
    closes = pd.DataFrame({"price": 4200.0, "cash": 150.0, "bond_yield": 0.04}, MONTHS[38:])
    closes.iloc[0, 0] = 4109.31
    table, provenance = built({"damodaran-monthly": closes})
    assert (table.index[0], table.index[-1]) == ("1950-01", "2025-03")  # two years of carrying
    assert provenance.spans[0].source == "Premia's bundled S&P 500"
