from collections.abc import Mapping
from typing import Any

from dash import MATCH, Input, Output, callback, ctx, dcc, html

from components import results
from components.controls import Situation
from components.page import page
from components.results import Shown
from components.shell import data, fresh_key, icon, page_link
from components.view import Tab, View
from pages import frame
from service.contract.formatting import Display
from service.running import links, registry, runner

_QUESTIONS = {
    "overview-premium": "What is the {}?",
    "overview-today": "What is it today?",
    "overview-predictability": "Are returns predictable?",
}
_METHODS = {"/mle": "Exact MLE", "/kalman": "Present value", "/bayes": "Bayes"}
_SOURCES = {
    "overview-premium": _METHODS,
    "overview-today": _METHODS,
    "overview-predictability": {"/cochrane": "The tests", "/forecasts": "The forecast race"},
}


def _questions(task: runner.Task, options: Mapping[str, str]) -> list[Any]:
    """Three empty cards, each of which asks for its own answer."""
    sample = task.inputs.sample
    cards = [
        html.Div(
            [
                html.H2(question.format(sample.basis.noun)),
                html.Div(html.P("Working it out…", className="answer waiting"), id={"reply": name}),
                dcc.Store(id={"reply": name, "is": "asked"}, data=dict(options)),
            ],
            className="card question",
        )
        for name, question in _QUESTIONS.items()
    ]
    basis = (
        f"Every figure is a mean {sample.basis.label}, from the data for "
        f"{sample.frequency.span(sample.first, sample.last)}. “Today” is the end of that window."
    )
    return [
        html.Div(cards, className="questions", key=fresh_key()),
        html.P(basis, className="intro"),
        *results.warnings(list(sample.warnings)),
    ]


def _build(view: View, situation: Situation) -> Any:
    label = [icon("upload"), "Use your own data"]
    return page(
        view, situation, action=page_link(label, "/data", className="action", **data(follow=""))
    )


frame.register(
    View(
        path="/",
        name="Overview",
        order=0,
        title="The equity premium, by five papers' methods",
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
                ("long_run_figures", "today_figures", "test_figures"),
                "overview",
            ),
        ),
    ),
    _build,
)


@callback(Output({"reply": MATCH}, "children"), Input({"reply": MATCH, "is": "asked"}, "data"))
def _reply(options: dict[str, str]) -> list[Any]:
    analysis = registry.find(ctx.inputs_list[0]["id"]["reply"])
    try:
        task = runner.prepare(analysis, options)
        report = task.run()
    except Exception as error:
        return [frame.failure(error, options)]
    shown = Shown(report, Display.of(report, options["units"]), options)
    pages = [
        page_link(f"{t} →", path + links.to_query(options))
        for path, t in _SOURCES[analysis.name].items()
    ]
    return [
        html.P(analysis.answer(report, shown.display), className="answer", role="status"),
        *(shown.chart(name, 250, fit_rows=False) for name in report.series),
        *results.warnings(
            [text for text in report.warnings if text not in task.inputs.sample.warnings], report
        ),
        *map(results.notice, report.notes),
        html.Div(pages, className="buttons"),
    ]
