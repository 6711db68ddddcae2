from typing import Any

from dash import Input, Output, State, html

from components.controls import Situation, field_id
from components.latest import latest_button
from components.page import page
from components.view import Tab, View
from pages import frame


def _build(view: View, situation: Situation) -> Any:
    if situation.read_result and len(situation.read_result.series_names) > 1:
        return page(view, situation)
    words = html.Span("For other countries, fetch Jordà, Schularick and Taylor's panel, from 1870.")
    offer = [words, latest_button("Get the country panel", "jst")]
    row = html.Div(offer, className="notice buttons", style={"alignItems": "center"})
    return page(view, situation, between=[row])


frame.register(
    View(
        path="/markets",
        name="Markets",
        order=3,
        title="Markets side by side",
        lead="Countries, portfolios or data sets on one basis, and what they say together.",
        analysis="markets",
        quotable=True,
        fields=("only", "compare", "span", "disrupted"),
        series_fields=("only",),
        data_fields=("compare",),
        main=("ranking",),
        tabs=(
            Tab("markets", "Every market", ("markets",)),
            Tab("shrunk", "Shrunk", ("shrunk",)),
            Tab("checks", "Checks", ("absent", "checks")),
        ),
        model=frame.model_text("markets"),
    ),
    _build,
)
frame.in_browser(
    "listUploads",
    Output(field_id("compare"), "data"),
    Input("my-uploads", "data"),
    State(field_id("compare"), "data"),
    initially=True,
)
