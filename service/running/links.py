"""Links: a page's path, and a query that holds its whole state."""

from collections.abc import Mapping
from contextlib import suppress
from fnmatch import filter as matching
from typing import Any
from urllib.parse import parse_qsl, urlencode, urlsplit

from data.alerts import Alert, minor
from data.errors import InputError, listed, quoted
from service.contract.analysis import Analysis
from service.contract.releases import RELEASE, UNNUMBERED, corrections_since
from service.contract.report import Report
from service.contract.requests import YearlyRequest
from service.running import registry, runner
from service.running.registry import on_page
from service.running.runner import Task

# What is looked at, as against what is computed. `run` names a background analysis to start,
# `release` the one from which the link was copied, and `view` the saved view that led to it.
VIEW_OPTIONS = ("tab", "units", "run", "release", "view")
QUOTING = ("basis", "years")  # they follow the user, also through pages that have no use for them
_WINDOW = ("start", "end")


def parse_query(search: str) -> dict[str, str]:
    """Return a query string's options, without the empty ones."""
    return {name: value for name, value in parse_qsl(search.removeprefix("?")) if value}


def to_query(options: Mapping[str, str]) -> str:
    """Write options as a query string, with its question mark."""
    return "?" + urlencode(options, safe="@,")


def stands_alone(analysis: Analysis[Any]) -> bool:
    """Say whether an analysis cuts its own window, and so needs nothing of its page's main one.

    It does if it runs over a whole panel, or keeps the data's frequency on a page of whole years.
    """
    main = registry.find(registry.names_on(analysis.page)[0])
    return analysis.every_series or (
        issubclass(main.request, YearlyRequest) and not issubclass(analysis.request, YearlyRequest)
    )


def _window_in(options: Mapping[str, str]) -> dict[str, str]:
    return {name: options[name] for name in _WINDOW if options.get(name)}


def _page_window(task: Task, options: Mapping[str, str]) -> dict[str, str]:
    """Return a window under which each analysis of the task's page keeps the sample that it has.

    Where no dates will do for all of them, it is the user's own, blanks included.
    """
    sources, own = task.inputs.sources, _window_in(task.inputs.request.query())
    if not sources or stands_alone(task.analysis):
        return own
    apart = [each for each in on_page(task.analysis.page) if stands_alone(each)]
    if apart and not task.inputs.dataset.series:  # one series is no panel
        apart = [each for each in apart if not each.every_series]
    if not apart:
        return own
    typed = _window_in(task.analysis.request.parse(options).query())
    if any(each.every_series for each in apart):
        return typed
    windows = []
    for analysis in apart:
        with suppress(InputError):  # its tab says why
            request = runner.prepare(analysis, options, sources).inputs.request
            windows.append(_window_in(request.query()))
    with suppress(InputError):
        if windows and all(window == windows[0] for window in windows):
            again = runner.prepare(task.analysis, {**options, **windows[0]}, sources)
            if again.inputs.request == task.inputs.request:
                return windows[0]
    return typed


def pinned_options(task: Task, options: Mapping[str, str]) -> dict[str, str]:
    """Spell out every option of the task's page, so that no later default can change it."""
    own = task.inputs.request.query()
    pinned = {"data": own["data"]} | _page_window(task, options)
    pinned |= {name: value for name, value in own.items() if name not in _WINDOW}
    pinned |= {name: options[name] for name in QUOTING if name in options and name not in pinned}
    for analysis in on_page(task.analysis.page):
        pinned = pinned | analysis.request.parse(options).query() | pinned
    return pinned


def pin(path: str, options: Mapping[str, str]) -> tuple[Task, dict[str, str]]:
    """Return the task that a page's options come to, and the options of its pinned link."""
    if not (analyses := on_page(path)):
        raise InputError(f"There is no page {quoted(path)}. Share the view from its page.")
    shown = parse_link(path + to_query(options))[0]
    try:
        task = runner.prepare(analyses[0], options)
    except InputError:
        if not stands_alone(shown):
            raise
        task = runner.prepare(shown, options)
    looks = {name: options[name][:80] for name in ("tab", "units", "run") if options.get(name)}
    pinned = pinned_options(task, options) | looks | {"release": RELEASE}
    if not task.inputs.sources:  # the figures are all typed, so the bar's data is not needed
        pinned.pop("data")
    return task, pinned


def unknown_names(path: str, options: Mapping[str, str]) -> list[str]:
    """Return those of a link's options that no analysis of its page has."""
    known = {name for analysis in on_page(path) for name in analysis.request.model_fields}
    return [name for name in options if name not in known and name not in VIEW_OPTIONS + QUOTING]


def unknown_options(path: str, options: Mapping[str, str]) -> list[Alert]:
    """Warn of a link's options that its page does not know, since one may be a typo."""
    if not (unknown := unknown_names(path, options)):
        return []
    names = listed(map(quoted, unknown))
    text = f"The link has {names}, which this page does not use. Check the spelling."
    return [Alert(text, code="unknown_link_option")]


def release_of(options: Mapping[str, str]) -> str:
    """Return the release that a link is from. Only an old one names neither it nor its edition."""
    return options.get("release") or (RELEASE if options.get("edition") else UNNUMBERED)


def corrected_figures(options: Mapping[str, str], report: Report) -> list[Alert]:
    """Say which of a Report's figures have been corrected since its link was made, and why."""
    shown = [name for name, value in report.headline.items() if value is not None]
    shown += [*report.tables, *report.series]
    return [
        minor(
            f"Corrected by release {each.release}: {each.figure}. {each.reason} "
            "This link may first have shown other values.",
            code="corrected_since_link",
        )
        for each in corrections_since(release_of(options))
        for patterns in [each.names.get(report.request["analysis"], "").split()]
        if any(matching(shown, pattern) for pattern in patterns)
        and each.applies(report.headline | report.request)
    ]


def parse_link(link: str) -> tuple[Analysis[Any], dict[str, str]]:
    """Return the analysis that a link shows, and its options. Its host is never contacted."""
    try:
        parts = urlsplit(link)
    except ValueError as error:
        raise InputError(f"{quoted(link)} is not a link. Copy it again.") from error
    page = parts.path.rstrip("/").rpartition("/")[2]
    analyses = on_page(f"/{page}")
    if not analyses and parts.path.endswith("/"):  # the app is served under a prefix
        analyses = on_page("/")
    if not analyses:
        pages = listed(sorted({each.page for each in registry.entries().values()}), 20)
        raise InputError(f"The link's page, {quoted(page)}, has no analysis. These do: {pages}.")
    options = parse_query(parts.query)
    named = {analysis.name: analysis for analysis in analyses}
    name = options.get("run", analyses[0].name)
    if name not in named:
        raise InputError(
            f"The link asks to run {quoted(name)}, but its page has only {listed(named)}. "
            "Copy the link again."
        )
    return named[name], options
