"""Markets: countries, portfolios or data sets side by side."""

from dash import html

from components.controls import Situation
from components.latest import latest_button
from components.view import Tab, View
from pages import frame


def _offer_panel(situation: Situation) -> html.Div | None:
    if situation.read_result and len(situation.read_result.series_names) > 1:
        return None
    words = html.Span("For other countries, fetch Jordà, Schularick and Taylor's panel, from 1870.")
    offer = [words, latest_button("Get the country panel", "jst")]
    return html.Div(offer, className="notice buttons", style={"alignItems": "center"})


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
        parts={"between": _offer_panel},
        main=("ranking",),
        tabs=(
            Tab("markets", "Every market", ("markets",)),
            Tab("shrunk", "Shrunk", ("shrunk",)),
            Tab("checks", "Checks", ("absent", "checks")),
        ),
        model=frame.model_text("markets"),
    )
)
