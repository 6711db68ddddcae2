from xml.etree import ElementTree

import pytest

from components import figures
from service.contract.formatting import Display
from service.contract.report import Axis, Series, Trace
from service.documents import charts
from service.documents.delimited import series_csv

STEPS = [
    ("Ours", "ink", 0, 0.04),
    ("Basis", "vermilion", 0.04, -0.01),
    ("Growth", "blue", -0.01, -0.01),
    ("Unknown", "grey", None, None),
    ("Ours", "blue", -0.01, 0.05),
    ("=<b>Theirs", "ink", 0, 0.05),
]
AMOUNTS = ["4.00", "−5.00", "0.00", "+6.00", "5.00"]
SERIES = Series(
    title="Bridge",
    x_axis=Axis(label="Premium", unit="rate"),
    y_axis=Axis(label="", unit="text"),
    traces=[
        Trace(label=name, colour=colour, style="waterfall", y=[name], low=[start], high=[end])
        for name, colour, start, end in STEPS
    ],
)
YEARLY = Display.yearly()


def test_the_page_floats_each_bar_and_prints_its_amount():
    figure = figures.graph(SERIES, YEARLY, 300, False)["props"]["figure"]
    joins, boxes = figure["data"]
    assert boxes["base"] == pytest.approx([0, 4, -1, -1, 0])
    assert boxes["x"] == pytest.approx([4, -5, 0, 6, 5])
    assert joins["x"][::3] == pytest.approx([4, -1, -1, 5])
    assert [note["text"] for note in figure["layout"]["annotations"]] == AMOUNTS
    assert figure["layout"]["yaxis"]["ticktext"][3:] == ["Ours", "=&lt;b&gt;Theirs"]


def test_the_printed_chart_starts_each_step_where_the_last_ended():
    svg = ElementTree.fromstring(charts.chart(SERIES, YEARLY))
    ours, down, _, up, theirs = (
        (float(box.get("x")), float(box.get("x")) + float(box.get("width")))
        for box in svg.iter("rect")
    )
    assert (ours[1], down[0], up[1]) == pytest.approx((down[1], up[0], theirs[1]), abs=0.02)
    assert {*AMOUNTS, "=<b>Theirs"} <= set(svg.itertext())
    assert charts.legend(SERIES) == []


def test_the_csv_has_a_row_a_bar():
    heading, _, down, *_, last = series_csv(SERIES, YEARLY).splitlines()
    assert heading == "Step,Premium (% a year),From (% a year),To (% a year)"
    assert (down, last) == ("Basis,-5.0,4.0,-1.0", "'=<b>Theirs,5.0,0.0,5.0")
