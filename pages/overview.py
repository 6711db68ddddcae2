"""The front page: three questions, each answered by the figure of the page that works it out."""

from collections.abc import Mapping
from typing import Any

from dash import MATCH, Input, Output, callback, ctx, dcc, html

from components import notices, results
from components.controls import Situation
from components.page import page
from components.results import Shown
from components.shell import data, fresh_key, icon, page_link
from components.static import with_static_parts
from components.view import Tab, View
from pages import frame
from pages.drawing import failure
from service.analyses.overview.exports import leading_figure
from service.contract.formatting import Display, made_by, source_line
from service.contract.report import Report
from service.presenting.dates import month_name
from service.presenting.plausibility import no_credible_average, own_grave_warnings
from service.running import links, registry, runner

_LONG_RUN = "overview-premium"
_QUESTIONS = {
    _LONG_RUN: "What is the {}?",
    "today": "What is it today?",
    "overview-predictability": "Are returns predictable?",
}
_SOURCES = {
    "overview-premium": {"/history": "Long run", "/mle": "Exact MLE"},
    "today": {"/today": "The working"},
    "overview-predictability": {"/cochrane": "The tests", "/forecasts": "Forecasts"},
}


def _questions(task: runner.Task, options: Mapping[str, str]) -> list[Any]:
    """Three cards, each of which asks for its own answer. The long-run figure is quick."""
    sample = task.inputs.sample
    asked = {name: dict(options) for name in _QUESTIONS}
    asked["today"] = {**options, **task.inputs.request.today_options()}
    early = {name: [results.waiting()] for name in _QUESTIONS}
    lead = leading_figure(task)
    early[_LONG_RUN][:0] = _statement(_LONG_RUN, lead, options["units"])[1]
    credit = f" ({lead.sample.credit})" if lead.sample.credit else ""
    gravest = [text for text in sample.warnings if text.weight == "grave"]
    cards = [
        html.Div(
            [
                html.H2(question.format(sample.basis.noun)),
                html.Div(early[name], id={"reply": name}),
                dcc.Store(id={"reply": name, "is": "asked"}, data=asked[name]),
            ],
            className="card question",
        )
        for name, question in _QUESTIONS.items()
    ]
    return [
        *notices.warnings(gravest, "/"),
        html.Div(cards, className="questions", key=fresh_key()),
        *notices.warnings([text for text in sample.warnings if text not in gravest], "/"),
        html.P(f"Source: {lead.sample.data}{credit}. {made_by(lead)}.", className="source"),
    ]


def _build(view: View, situation: Situation) -> Any:
    label: list[Any] = [icon("upload"), "Use your own data"]
    action = html.Button(label, className="action", **data(**{"choose-file": ""}))
    return page(view, situation, action=action)


frame.register(
    View(
        path="/",
        name="Overview",
        order=0,
        title="The equity premium",
        lead="What stocks earn over a safe asset: in the long run, today, and whether it can be "
        "forecast.",
        analysis="overview",
        main=(),
        in_parts=_questions,
        tabs=(
            Tab("why", "Why they differ", text=frame.model_text("overview")),
            Tab(
                "figures",
                "The figures",
                ("long_run_figures", "today_figures", "today", "test_figures"),
                "overview",
            ),
        ),
    ),
    _build,
)


def _statement(name: str, report: Report, units: str) -> tuple[str, list[Any]]:
    display = Display.of(report, units)
    answer = registry.find(name).answer(report, display)
    figure = html.P(_figure(name, report, display), className="lead")
    return answer, [figure, results.answer(answer)]


def _figure(name: str, report: Report, display: Display) -> list[Any]:
    """The number to take away."""
    key = {"today": "premium", "overview-premium": "long_run"}.get(name)
    if key is None:
        return [html.Strong(report.labels.get("verdict", "Not tested"))]
    key = "quoted" if "quoted" in report.headline else key
    yearly = report.number(key) * display.frequency.per_year
    if name == _LONG_RUN and no_credible_average(report, yearly, report.sample.estimand):
        return [html.Strong("No credible figure")]
    date = f" at {month_name(report.labels['date'])}" if name == "today" else ""
    figure = (display.brief if name == "today" else display.percent)(report.number(key))
    return [html.Strong(figure), html.Span(f"{display.per}{date}")]


@callback(Output({"reply": MATCH}, "children"), Input({"reply": MATCH, "is": "asked"}, "data"))
def _reply(options: dict[str, str]) -> list[Any]:
    analysis = registry.find(ctx.inputs_list[0]["id"]["reply"])
    try:
        task = runner.prepare(analysis, options)
        report = task.run()
    except Exception as error:
        return [failure(error, options, "/")]
    shown = Shown(report, Display.of(report, options["units"]), options, {source_line(report)})
    answer, statement = _statement(analysis.name, report, options["units"])
    query = links.to_query({"benchmark": task.inputs.sample.basis.benchmark})
    pages = [page_link(f"{text} →", path + query) for path, text in _SOURCES[analysis.name].items()]
    charted = dict(list(report.series.items())[:1])
    in_card = report.model_copy(update={"series": charted, "tables": {}})
    reply = [
        *statement,
        *notices.warnings(own_grave_warnings(report, task.inputs.sample), "/"),
        *(shown.chart(name, 250, fit_rows=False) for name in charted),
        *map(notices.notice, [*report.notes, *map(str, links.corrected_figures(options, in_card))]),
        html.Div([results.copy_text(answer, report), *pages], className="buttons"),
    ]
    return list(with_static_parts(reply))
