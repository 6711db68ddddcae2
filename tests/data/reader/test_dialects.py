"""One table, written as different programs and countries write it, reads back the same."""

import csv
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from tests.support.market import as_file, assert_matches, market, read, sample, simple, zipped

M = market(periods=72)
TABLE = pd.DataFrame(
    {"Price": 2 * M.price, "D12": 2 * M.d12, "Return": M.total, "Rfree": M.bills}
).round({"Price": 2, "D12": 4, "Return": 6, "Rfree": 6})
CLEAN = read(TABLE).frame
MONTHS = {
    "german": "Jan Feb Mär Apr Mai Jun Jul Aug Sep Okt Nov Dez",
    "french": "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc.",
    "spanish": "ene feb mar abr may jun jul ago sept oct nov dic",
    "italian": "gen feb mar apr mag giu lug ago set ott nov dic",
    "polish": "sty lut mar kwi maj cze lip sie wrz paz lis gru",
    "dutch": "jan feb mrt apr mei jun jul aug sep okt nov dec",
}
DATES = [
    *("%Y-%m-%d", "%Y-%m", "%Y%m", "%Y%m%d", "%YM%m", "%Y.%m", "%m/%Y", "%Y-%m-%d 00:00:00-05:00"),
    *("%d.%m.%Y", "%m/%d/%Y", "01/%m/%Y", "%m/1/%y", "%b-%y", "%B %Y", "%d-%b-%Y", "%b %d, %Y"),
    "serial",
    *MONTHS,
]


def _date(day, style):
    if style == "serial":
        return str((day - pd.Timestamp("1899-12-30")).days)
    if style in MONTHS:
        return f"{MONTHS[style].split()[day.month - 1]} {day.year}"
    return day.strftime(style)


@st.composite
def dialects(draw):
    def one(*options):
        return draw(st.sampled_from(options))

    point, thousands = one((".", ""), (".", ","), (".", "'"), (",", ""), (",", "."), (",", "\xa0"))
    missing, style = one("", "NaN", "NA", "#N/A", ".", "-99.99", "n/a"), one(*DATES)
    percent, separator = one(None, "", "%", " %"), one(",", ";", "\t", "|", " ")
    assume(separator != " " or missing)

    def number(value, is_rate):
        if np.isnan(value):
            return missing
        in_percent = is_rate and percent is not None
        text = f"{100 * value:.4f}{percent}" if in_percent else f"{value:,.6f}"
        return text.translate({ord("."): point, ord(","): thousands})

    rows = [
        [_date(day, style), *(number(v, name in ("Return", "Rfree")) for name, v in row.items())]
        for day, row in TABLE.iterrows()
    ]
    rows = [["Date", *TABLE], *rows[:: one(1, -1)]]
    order = draw(st.permutations(range(5)))
    margin = [""] if one(0, 1) and separator != " " else []
    rows = [margin + [row[place] for place in order] for row in rows]
    rows[30:30] = one([], [[]])
    above = one([], [["Société Générale, monthly figures"], []], [["Source:", "made up"]])
    below = one([], [[], ["Copyright 2024. All rights reserved."]])
    text = io.StringIO()
    quoting, ending = one(csv.QUOTE_MINIMAL, csv.QUOTE_ALL), one("\n", "\r\n", "\r")
    writer = csv.writer(text, delimiter=separator, quoting=quoting, lineterminator=ending)
    writer.writerows(above + rows + below)
    encoding = one("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252")
    return text.getvalue().encode(encoding)


@pytest.mark.slow
@settings(max_examples=60)
@given(dialects(), st.booleans())
def test_every_dialect_reads_back_the_same(content, in_zip):
    dataset = read(zipped(table=content) if in_zip else as_file(content))
    pd.testing.assert_frame_equal(dataset.frame, CLEAN, atol=1e-12)
    assert all("two digits" in warning for warning in dataset.warnings)


def test_columns_aligned_with_spaces():
    text = simple(M).reset_index().to_string(index=False, na_rep="", float_format="%.12f")
    assert_matches(sample(text), M)


@pytest.mark.parametrize("style", ["{}Q{}", "{}-Q{}", "{}{}", "{}.{}", "{}:{}", "Q{1} {0}"])
def test_quarters(style):
    truth = market(80, per_year=4)
    labels = [style.format(day.year, day.quarter) for day in truth.index]
    assert_matches(sample(simple(truth).set_axis(labels)), truth)
