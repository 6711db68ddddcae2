"""Valuation: one cost of equity at a date."""

from collections.abc import Mapping
from typing import Any

from dash import get_relative_path, html

from components.results import answer
from components.shell import data
from components.state import TYPED, TYPED_YIELDS
from components.updates import comparisons_offer
from components.view import Tab, View
from pages import frame
from service.contract.formatting import Display
from service.contract.report import Report
from service.storage import vintages

_OF_MODELS = ("payout", "leave_out", "lead", "anchors", "reversion")
_THEIRS = ("their_name", "their_basis", "their_risk_free", "their_cash_yield", "their_growth")
_FIGURES = tuple(name for name in (*TYPED, *TYPED_YIELDS) if name != "date")
_OF_WINDOW = ("start", "end", "benchmark")
_SETS = ("damodaran-monthly", "damodaran-yearly", "spf", "DGS10", "DGS20", "DFII10")
_EXHIBITS = {"docx": "Word", "xlsx": "Excel", "html": "Page to print"}


def _idle(options: Mapping[str, str]) -> set[str]:
    """Return the controls that have no effect under these options."""
    has, source = options.__contains__, options.get("premium_from", "today")
    is_forecast = not has("premium") and source != "average"
    cases = [
        (not is_forecast, ("lag", *_OF_MODELS)),
        (source != "today", ("leave_out", "lead")),
        (has("premium"), ("premium_from", "start")),
        (has("premium") and has("risk_free"), (*_OF_WINDOW, "years")),
        (has("premium") or options.get("basis") == "geometric", ("correction",)),
        (has("date"), ("end",)),
        (has("risk_free"), ("rate",)),
        (not has("risk_free"), ("terms", "earlier_risk_free")),
        (has("premium"), ("since", "earlier_risk_free")),
        (not has("extra_premium"), ("extra_name",)),
        (has("their_premium"), ("against",)),
        (not has("their_premium"), _THEIRS),
    ]
    idle = {name for applies, names in cases if applies for name in names}
    # These two are objected to where they are idle, so they stay until they are cleared.
    return idle - {name for name in ("end", "correction") if options.get(name, "none") != "none"}


def _resolved(report: Report) -> dict[str, str]:
    """Return what the blank controls have come to."""
    is_dated = "date" in report.request
    return {
        "date": "The data's last" if is_dated else report.labels["date"],
        "beta": f"{report.number('beta'):.4g}",
        "start": report.sample.start or "",
        "end": report.sample.end or "",
        "rate": str(report.request.get("rate", "data")),
        "lag": "Automatic",
        "since": "A year before",
    }


def _published_files() -> dict[str, str]:
    """Return the stored files that a valuation can read. Only the country file's past matters."""
    stored = [*filter(None, map(vintages.latest, _SETS)), *vintages.kept("damodaran-countries")]
    return {vintage.reference: vintage.title for vintage in stored}


def _exhibit() -> list[Any]:
    """Build the exhibit's downloads. The browser adds the page's options to each address."""
    files = [
        html.A(
            label,
            href=get_relative_path(f"/download/valuation/exhibit.{suffix}"),
            download="",
            **data(pinned=""),
        )
        for suffix, label in _EXHIBITS.items()
    ]
    words = html.Strong("Exhibit for your report")
    return [html.Div([words, *files], className="card exhibit")]


def _figure(report: Report) -> list[Any]:
    """Repeat the figure under its inputs, since the sentence has by then scrolled away."""
    cost = Display.of(report, "year").percent(report.number("cost_of_equity"))
    return [answer(f"{report.labels['cost']}: {cost}", minor=True)]


def _comparisons(report: Report) -> list[Any]:
    """Offer to fetch the published premiums, where there is nothing to bridge to."""
    is_wanted = "bridge" in report.omitted and report.request.get("against") != "none"
    return [comparisons_offer()] if is_wanted else []


frame.register(
    View(
        path="/valuation",
        name="Valuation",
        order=3,
        title="The cost of equity",
        lead="One figure at a valuation date, with the source of every line.",
        analysis="valuation",
        quotable=True,
        guides=True,
        main=("build_up_chart",),
        table_leads=True,
        under_chart=_exhibit,
        beside=("build_up",),
        fields=("date", "beta", "premium_from", "correction", "lag", *_OF_MODELS),
        advanced=(*_OF_WINDOW, "basis", "years", "correction", "lag", *_OF_MODELS),
        data_fields=("compare",),
        data_choices=_published_files,
        idle=_idle,
        resolved=_resolved,
        tabs=(
            Tab(
                "bridge",
                "Bridge",
                ("bridge_chart", "bridge"),
                fields=("against", "their_premium", *_THEIRS),
                intro="Why the premium differs from one that your reviewer knows. Pick a published "
                "one, or type any other, such as Kroll's.",
                extra=_comparisons,
            ),
            Tab(
                "rate",
                "Rate and premium",
                fields=("rate", "risk_free", "maturity", "terms", "premium", "corporate_yield"),
                intro="With another risk-free rate, the premium is adjusted so that the market's "
                "expected return stays the same. A premium of your own is used as typed.",
                extra=_figure,
                group="Inputs",
            ),
            Tab(
                "relever",
                "Relevering",
                fields=("asset_beta", "debt", "tax"),
                intro="Type all three to relever an asset beta, and leave Beta blank.",
                extra=_figure,
                group="Inputs",
            ),
            Tab(
                "country",
                "Country and currency",
                fields=(
                    *("country", "country_premium", "extra_premium", "extra_name"),
                    *("currency", "foreign_inflation", "home_inflation"),
                ),
                intro="Name a country in Damodaran's file, or type its premium. To convert to "
                "another currency, type both rates of inflation.",
                extra=_figure,
                group="Inputs",
            ),
            Tab(
                "market",
                "Market figures",
                fields=_FIGURES,
                intro="For a valuation date after the data ends, type the index level or the "
                "dividend yield on that day. The rest is optional. Figures typed on Today apply "
                "here until you set a date; those typed here stay here.",
                extra=_figure,
                group="Inputs",
            ),
            Tab(
                "files",
                "Files",
                fields=("compare",),
                intro="The newest stored files of Damodaran, the survey and FRED are used. Pick "
                "others here, such as an earlier edition that you have added.",
                onward=("Add files on the Data page →", "/data"),
                extra=_figure,
                group="Inputs",
            ),
            Tab("sensitivity", "Sensitivity", ("sensitivity",)),
            Tab(
                "since",
                "Since",
                ("change_chart", "change"),
                analysis="valuation-change",
                fields=("since", "earlier_risk_free"),
                intro="The roll-forward: why the figure has moved since an earlier valuation.",
            ),
        ),
        model=frame.model_text("valuation"),
    )
)
