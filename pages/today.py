"""Today: the current premium by every model."""

from typing import Any, cast

from dash import html

from components.controls import set_button
from components.notices import notice
from components.shell import page_link
from components.state import TYPED, TYPED_YIELDS
from components.view import Tab, View
from data.periods import months_of
from pages import frame
from service.analyses.today.exports import METHODS, model_list
from service.contract.formatting import Display
from service.contract.report import Report
from service.presenting.dates import is_old, this_month
from service.running.links import to_query

_COST = ("beta", "country_premium")


def _record(report: Report, display: Display) -> list[Any]:
    """The real-time error of the figure that leads, with a button to the whole record."""
    rows = report.tables["record"].rows if report.headline.get("record_origins") else []
    who = "this one model" if report.number("models") == 1 else "the consensus"
    if report.labels["lead"] == "world":
        who, rows = "the world rule", [row for row in rows if row[0] == METHODS["world"].label]
    if not rows:
        return []
    _, miss, _, spans = rows[0]
    words = html.Span(
        f"In real time, {who} has typically missed the log premium by "
        f"{display.brief(cast(float, miss))} a year, over only {spans:.1f} independent periods. "
        "The record scores ten-year compound returns at year ends, so its figure differs."
    )
    more = set_button("See the record", {"tab": "against"}, size="xs", variant="default")
    return [html.Div([words, more], className="edition")]


def _to_valuation(report: Report) -> list[Any]:
    """A link that takes an older link's beta to Valuation, and a button that drops it here."""
    given = {name: f"{report.request[name]:.12g}" for name in _COST if name in report.request}
    if not given:
        return []
    words = html.Span("The cost of equity has its own page, where the premium is arithmetic.")
    onward = page_link("Take it to Valuation →", f"/valuation{to_query(given)}")
    drop = set_button("Remove it here", dict.fromkeys(_COST, ""), size="xs", variant="default")
    return [html.Div([words, onward, drop], className="notice buttons")]


def _notes(report: Report, display: Display) -> list[Any]:
    """The notes, after an offer to update data that counts as current but is months old."""
    notes = [*_to_valuation(report), *map(notice, report.notes), *_record(report, display)]
    date = report.labels["date"]
    age = this_month() - months_of(date)[1]
    if age < 3 or is_old(date) or "inputs" not in report.tables:
        return notes
    update = set_button("Bring it to today", {"tab": "inputs"}, size="xs")
    words = html.Span(f"These figures are {age} months old.")
    return [html.Div([words, update], className="notice buttons"), *notes]


frame.register(
    View(
        path="/today",
        name="Today",
        order=2,
        title="The premium today",
        lead="One current figure, with its risk-free rate and every model behind it.",
        analysis="today",
        quotable=True,
        extra=_notes,
        main=("models_now",),
        data_fields=("compare",),
        tabs=(
            Tab(
                "models",
                "Models",
                ("absent", "models"),
                fields=("leave_out", "payout", "lead", "anchors", "reversion"),
            ),
            Tab(
                "outlook",
                "The years ahead",
                ("wealth", "compound_return", "horizons"),
                analysis="outlook",
                fields=("terms", "premium", "risk_free", "volatility", "inflation"),
                intro="What may really happen, luck included. What you leave blank comes from the "
                "figure above and its data.",
                group="Outlook",
            ),
            Tab(
                "inputs",
                "Bring it to today",
                ("inputs",),
                fields=(*TYPED, *TYPED_YIELDS),
                intro="Type the date, and the index level or the dividend yield. The rest is "
                "optional. Dividends, earnings and buybacks cover twelve months, in index points.",
            ),
            Tab(
                "against",
                "The record",
                analysis="today-record",
                fields=("compare",),
                intro="How the forecasts would have done. Damodaran's and the forecasters' are in "
                "the list once they are stored; the Data page fetches them, or takes their files.",
                group="Outlook",
            ),
            Tab("record", "Through time", ("paths", "outcomes", "record"), group="Outlook"),
            Tab(
                "implied",
                "Implied premium",
                analysis="implied",
                fields=("price", "cash", "growth", "risk_free"),
                ignores=_COST,  # or an older link would show two costs of equity
                intro="The implied premium, from your figures; what you leave blank comes from "
                "the data.",
                onward=("For a cost of equity, go to Valuation →", "/valuation"),
            ),
        ),
        model=frame.model_text("today").replace("MODEL_LIST", model_list()),
    )
)
