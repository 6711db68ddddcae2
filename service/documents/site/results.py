"""A view's results as they may be published."""

from contextlib import suppress
from dataclasses import dataclass

from data.alerts import Alert
from data.errors import InputError
from service.contract.formatting import Display, data_credit, units_in
from service.contract.report import Report
from service.documents.contents import Contents, Part, heading
from service.documents.site import privacy
from service.documents.site.records import Record
from service.running import currency, links, registry, runner
from service.running.runner import Task
from service.running.views import Resolved


@dataclass(frozen=True)
class Published(Contents):
    """Contents whose results are computed and censored already. The view's own comes first."""

    parts: list[Part]
    censor: privacy.Censor

    def results(self) -> tuple[list[Part], list[Alert]]:
        return self.parts, []

    def facts(self) -> list[tuple[str, str]]:
        return [(label, self.censor.text(text)) for label, text in super().facts()]


def _computed(task: Task) -> Report:
    """A server's limits on cost do not apply, as they do not to `premia run`."""
    return task.cached() or task.compute_and_keep()


def _with_news(report: Report, view: Resolved) -> Report:
    """Add the warnings about a link and its data's age, which a cached Report cannot hold."""
    before = links.unknown_options(view.path, view.options)
    after = links.corrected_figures(view.options, report)
    after += currency.alerts(report.request.get("data", ()))
    if not (before or after):
        return report
    return Report(**dict(report) | {"warnings": [*before, *report.alerts(), *after]})


def compute(view: Resolved, censor: privacy.Censor, include_data: bool) -> Published:
    """Compute the analysis that a view shows, and its page's main one if that is another."""
    task = runner.prepare(view.analysis, view.options, view.found, view.compared)
    computed = [(task, _with_news(_computed(task), view))]
    if (main := registry.on_page(view.path)[0]).name != view.analysis.name:
        with suppress(InputError):  # a whole panel, or typed figures, may not suit the main one
            other = runner.prepare(main, view.options, view.found, view.compared)
            computed.append((other, _computed(other)))
    units, parts = units_in(view.options), list[Part]()
    for task, report in computed:
        censor.learn(task.inputs.every_source)
        display = Display.of(report, units)
        answer = censor.text(task.analysis.answer(report, display))
        if not include_data and privacy.has_own_data(task.inputs.every_source):
            report = privacy.without_data(report)
        report = censor.report(report)
        said = [text for part in parts for text in part.warnings]
        warnings = [text for text in report.warnings if text not in said]
        parts.append(Part(heading(task.analysis), answer, warnings, report, display))
    return Published(view.analysis, [task for task, _ in computed], units, [], parts, censor)


def record_of(folder: str, view: Resolved, part: Part, today: str) -> Record:
    """Sum up a view's result as it stands today."""
    report = part.report
    kept = report.model_copy(update={"tables": privacy.summary_tables(report)}).model_dump(
        mode="json",
        include={"release", "request", "sample", "headline", "measures", "tables", "warnings"},
    )
    # A panel's series end at different dates, and its sample gives only one of them.
    end = report.labels.get("forward_date", "") if report.sample.own_spans else report.sample.end
    return Record(
        view=folder,
        name=view.name or part.heading,
        published=today,
        stamp=today,
        follows=view.follows,
        answer=part.answer,
        source=data_credit(report),
        data_to=end,
        **kept,
    )
