"""Markets: countries, portfolios or data sets side by side."""

from dash import html

from components.controls import Situation
from components.updates import fetch_button
from components.view import Tab, View
from pages import frame
from service.storage import vintages

_PANEL = "jst"


def _offer_panel(situation: Situation) -> html.Div | None:
    """Offer the country panel, to fetch or to open, unless the data is a panel already."""
    if situation.read_result and len(situation.read_result.series_names) > 1:
        return None
    label = "Get the country panel"
    words = "For other countries, fetch Jordà, Schularick and Taylor's panel, from 1870."
    if stored := vintages.latest(_PANEL):
        label = "Open the country panel"
        words = f"Other countries are stored here: {stored.title}."
    if (button := fetch_button(label, _PANEL, variant="default")) is None:
        return None
    return html.Div([html.Span(words), button], className="edition")


frame.register(
    View(
        path="/markets",
        name="Markets",
        order=4,
        title="Markets side by side",
        lead="Countries, portfolios or data sets on one basis, past and ahead.",
        analysis="markets",
        quotable=True,
        fields=("only", "compare", "span", "disrupted"),
        series_fields=("only",),
        data_fields=("compare",),
        parts={"between": _offer_panel},
        fresh_set=_PANEL,
        main=("ranking", "forward_returns"),
        tabs=(
            Tab(
                "forward",
                "Ahead",
                ("forward",),
                fields=("yields",),
                intro="Type over a market's yields, or add a market that is in no file, as "
                "UK:3.5:4.5; Brazil:5:12. A yield left blank, as in UK::4.5, comes from the data.",
            ),
            Tab("markets", "Past", ("markets",)),
            Tab("shrunk", "Shrunk", ("shrunk",)),
            Tab("checks", "Checks", ("absent", "checks")),
        ),
        model=frame.model_text("markets"),
    )
)
