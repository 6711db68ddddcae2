"""What a page's documents hold: its analyses, and the facts that identify the result."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from data.alerts import Alert
from data.errors import InputError, quoted
from data.origins import catalogue
from data.origins.sources import Source
from service.contract.analysis import Analysis
from service.contract.formatting import UNIT_CHOICES, Display, units_in
from service.contract.releases import RELEASE
from service.contract.report import Report
from service.running import links, runner
from service.running.registry import on_page
from service.running.runner import Task
from service.storage import cache


def one_line(text: str) -> str:
    """Replace line breaks, terminal controls and marks of text direction with spaces."""
    return "".join(character if character.isprintable() else " " for character in text)


def heading(analysis: Analysis[Any]) -> str:
    """Return an analysis's summary as a heading."""
    return analysis.summary[:1].upper() + analysis.summary[1:]


def vintage(source: Source) -> str:
    """Identify a source: an upload by its files' hashes, since its id would open the data."""
    if catalogue.is_public(source.reference):
        return source.reference
    return "; ".join(
        f"{file.name}, SHA-256 {hashlib.sha256(file.content).hexdigest()}" for file in source.files
    )


def options_of(task: Task) -> dict[str, str]:
    """Return a task's options, without those that name data."""
    query = task.inputs.request.query()
    return {name: value for name, value in query.items() if name not in ("data", "compare")}


@dataclass(frozen=True)
class Part:
    """One analysis's result. Its warnings are those that no earlier part gave."""

    heading: str
    answer: str
    warnings: list[str]
    report: Report
    display: Display


@dataclass(frozen=True)
class Contents:
    """The tasks and units from which a page's documents are made."""

    main: Analysis[Any]
    tasks: list[Task]
    units: str
    cautions: list[Alert]  # about the link, and about analyses that do not fit the data
    # The tasks' Reports, where a script has them already.
    computed: tuple[Report, ...] = field(default=(), kw_only=True)

    @property
    def sources(self) -> tuple[Source, ...]:
        """The data of the page's first task."""
        return self.tasks[0].inputs.every_source

    @property
    def edition(self) -> int:
        """The edition whose defaults the page's tasks take."""
        return int(self.tasks[0].inputs.request.edition)

    def facts(self) -> list[tuple[str, str]]:
        """List the data, its vintage, the options, the seed, edition and version, a line each."""
        facts = []
        for source in self.sources:
            credit = f" ({source.credit})" if source.credit else ""
            facts += [("Data", source.title + credit), ("Vintage", vintage(source))]
        for source in self.tasks[0].inputs.compared:
            if own := ", ".join(f"{name}={value}" for name, value in source.corrections.items()):
                facts.append(("Compared data's options", f"{source.title}: {own}"))
        seeds = []
        for task in self.tasks:
            options = options_of(task)
            which = f" ({task.analysis.name})" if len(self.tasks) > 1 else ""
            if "seed" in options:
                seeds.append(options.pop("seed") + which)
            pairs = (f"{name}={value}" for name, value in options.items())
            facts.append((f"Options{which}", ", ".join(pairs)))
        facts += [
            ("Seed", ", ".join(seeds) or "none to set; every run gives the same result"),
            ("Units", UNIT_CHOICES[self.units]),
            ("Edition", str(self.edition)),
            ("Version", f"Premia {RELEASE}, code {cache.code_fingerprint()[:12]}"),
        ]
        return [(label, one_line(text)) for label, text in facts]

    def results(self) -> tuple[list[Part], list[Alert]]:
        """Return the available results, and cautions that explain any that is left out."""
        parts: list[Part] = []
        cautions = list(self.cautions)
        for at, task in enumerate(self.tasks):
            try:
                report = self.computed[at] if self.computed else _report(task)
            except InputError as error:
                if task is self.tasks[0]:
                    raise
                cautions.append(_left_out(task.analysis, error))
                continue
            said = [text for part in parts for text in part.warnings]
            warnings = [text for text in report.warnings if text not in said]
            display = Display.of(report, self.units)
            answer = task.analysis.answer(report, display)
            parts.append(Part(heading(task.analysis), answer, warnings, report, display))
        return parts, cautions


def _report(task: Task) -> Report:
    report = task.cached() if task.analysis.background else task.run()
    if report is None:
        raise InputError("It has not been run, or is no longer cached. Run it on its page first.")
    return report


def _left_out(analysis: Analysis[Any], error: InputError) -> Alert:
    return Alert(f"Left out: {analysis.summary}. {error.message}", code="analysis_left_out")


def gather(main: Analysis[Any], options: Mapping[str, str]) -> Contents:
    """Prepare the page's main analysis and the one that its link runs, computing neither."""
    others = {analysis.name: analysis for analysis in on_page(main.page)}
    name = options.get("run") or main.name
    if name not in others:
        raise InputError(
            f"The link asks to run {quoted(name)}, which its page does not have. "
            "Export it from the page again."
        )
    cautions = links.unknown_options(main.page, options)
    units = units_in(options)
    try:
        tasks = [runner.prepare(main, options)]
    except InputError as error:
        if not links.stands_alone(others[name]):
            raise
        alone = runner.prepare(others[name], options)
        return Contents(main, [alone], units, [*cautions, _left_out(main, error)])
    if name != main.name:
        pinned = links.pinned_options(tasks[0], options)
        try:
            tasks.append(runner.prepare(others[name], pinned))
        except InputError as error:
            cautions.append(_left_out(others[name], error))
    return Contents(main, tasks, units, cautions)
