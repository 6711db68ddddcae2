"""Several markets' premiums side by side, pooled, and each shrunk toward the pool."""

import numpy as np

from data.alerts import Alert, Remedy
from data.errors import listed
from data.periods import stretches
from engine.chunks import Progress
from engine.markets import pooling, spans
from engine.moments import Estimate
from service.analyses.markets import flags, forward
from service.analyses.markets.panel import Market, Panel, gather
from service.analyses.markets.request import MarketsRequest
from service.contract.analysis import Analysis, Inputs
from service.contract.formatting import Display
from service.contract.report import (
    Axis,
    Cell,
    Colour,
    Column,
    Findings,
    Link,
    Mark,
    Report,
    Series,
    Table,
    Trace,
)
from service.presenting.methods import SAMPLE_MEAN
from service.presenting.plausibility import caution, interval_words
from service.running import links

_NONE = Estimate(np.nan, np.nan, np.nan)


def _link(market: Market, panel: Panel, request: MarketsRequest) -> Link:
    """Link to the market's longest unbroken stretch, since the Long run page spans no gap."""
    runs, label = stretches(market.frame["used"]), panel.frequency.label
    first, last = max(runs, key=lambda run: run[1] - run[0])
    options = market.member.options | {"start": label(first), "end": label(last)}
    options |= {"basis": str(request.basis), "benchmark": panel.basis.benchmark}
    words = "Open" if len(runs) == 1 else f"Open {panel.frequency.span(first, last)}"
    return Link(label=words, address="/history" + links.to_query(options))


def _coverage_cells(market: Market, panel: Panel, pooled: bool, kept: bool) -> list[Cell]:
    frequency, dates = panel.frequency, market.frame.index[market.frame["used"]]
    notes = [
        f"{text}: {'kept' if kept else 'left out'}"
        for text in flags.disrupted_spans(market, frequency)
    ]
    if why := flags.stop(market, frequency, panel.basis.benchmark):
        notes.append(why)
    if not pooled:
        notes.append("too little of the window: not pooled")
    words = "; ".join(notes)
    return [
        frequency.span(dates[0], dates[-1]),
        len(dates) / frequency.per_year,
        flags.gaps(market, frequency),
        words[:1].upper() + words[1:],
    ]


def _dots(label: str, colour: Colour, names: list[str], found: list[Estimate]) -> Trace:
    x, low, high = map(list, zip(*found, strict=True))
    return Trace(label=label, colour=colour, style="interval", y=names, x=x, low=low, high=high)


def _data_checks(panel: Panel) -> Findings:
    """Table and warn of the markets that are not estimated, and of those that fail a check."""
    by_text: dict[Alert, list[str]] = {}
    for market in panel.markets:
        for text in market.checks(panel.frequency, panel.basis.benchmark):
            by_text.setdefault(text, []).append(market.name)
    said = [(listed(names), text) for text, names in by_text.items()]
    columns = [Column.text("Market"), Column.text("Why")]
    tables = {
        name: Table(title=title, columns=columns, rows=[list(row) for row in rows])
        for name, title, rows in (
            ("absent", "Not estimated", list(panel.absent.items())),
            ("checks", "To check", said),
        )
        if rows
    }
    warnings = [
        Alert(f"{name} is not estimated. {why}", code="market_not_estimated")
        for name, why in panel.absent.items()
    ]
    # The remedies are dropped, since one market's would be applied to all.
    warnings += [Alert(f"{names}: {a}", code=a.code, weight=a.weight) for names, a in said]
    return Findings(
        tables=tables,
        warnings=warnings,
        omitted={} if tables else {"checks": "Every market is estimated, and passes the checks."},
    )


def _table_note(panel: Panel) -> str:
    """Say what the figures are, and how they can differ from those of the Long run page."""
    note = (
        f"The {panel.basis.label}, with its 90% interval, which is clustered by date and does not "
        "take years as independent."
    )
    if any(market.dataset.frequency is not panel.frequency for market in panel.markets):
        note += f" Finer returns are compounded to whole {panel.frequency.noun}s."
    if panel.frequency.per_year > 1:
        note += " Part years count here; the Long run page uses whole calendar years."
    return note


def _when(panel: Panel, pooled: list[Market], request: MarketsRequest) -> str:
    """Say which dates the pooled records cover, and that they differ if they do."""
    if request.span == "own" and len(pooled) > 1:
        return "each over its own span"
    used = [market.frame.index[market.frame["used"]] for market in pooled]
    starts, ends = (
        [panel.frequency.label(period) for period in sorted({dates[end] for dates in used})]
        for end in (0, -1)
    )
    if len(starts) == len(ends) == 1:
        return f"from {starts[0]} to {ends[0]}"
    start, end = (
        f"in {listed(dates)}" if len(dates) < 4 else f"between {dates[0]} and {dates[-1]}"
        for dates in (starts, ends)
    )
    return f"which start {start} and end {end}"


def past(panel: Panel, request: MarketsRequest) -> Findings:
    """Estimate each market's historical premium, pool them, and shrink each toward the pool."""
    excess, markets, frequency = panel.stacked("excess"), panel.markets, panel.frequency
    means = pooling.means(str(request.basis), excess, panel.stacked("rate"), frequency.per_year)
    full = spans.fills_window(np.isfinite(excess).sum(axis=0)) | (request.span == "own")
    own, order = means.own(), np.argsort(-means.values, kind="stable")
    names, kept = [markets[i].name for i in order], request.disrupted == "keep"
    row_links: list[Link | None] = [_link(markets[i], panel, request) for i in order]
    noun, measure = panel.basis.noun.capitalize(), panel.basis.label
    table = Table(
        title="Every market",
        note=_table_note(panel),
        columns=[
            Column.text("Market"),
            *Column.each("percent", noun.split()[-1].capitalize(), "5%", "95%"),
            Column.dates(),
            Column(label="Years", unit="count"),
            *Column.each("text", "Gaps", "Warnings"),
        ],
        rows=[
            [markets[i].name, *own[i], *_coverage_cells(markets[i], panel, full[i], kept)]
            for i in order
        ],
        row_links=row_links,
        sortable=True,
    )
    when = _when(panel, [markets[i] for i in np.flatnonzero(full)], request)
    found = Findings(tables={"markets": table}, labels={"when": when})
    if len(markets) == 1:
        return (
            found
            | Findings(
                headline={"markets": 1} | own[0].named("own"),
                omitted={"shrunk": "One market has no pool to be shrunk toward."},
            )
            | flags.disruptions(panel, request)
            | _data_checks(panel)
        )
    groups = pooling.same_markets(excess, np.array([market.member.is_us for market in markets]))
    pool, distinct = pooling.pool_records(means.among(full), groups[full]), len(set(groups[full]))
    shrunk = dict(zip(np.flatnonzero(full), pool.shrunk, strict=True))
    shrunk_table = Table(
        title="Each market, shrunk toward the pool",
        note="These are records of one market, so shrinking only draws them together."
        if distinct == 1
        else "Sampling error spreads estimates further apart than true premiums, so the shrunk "
        "figure is the better estimate. Its 90% interval holds on average over markets, and less "
        "often for a true outlier. Errors are correlated, so a market can move away from the pool.",
        columns=[Column.text("Market"), *Column.each("percent", "Own", "Shrunk", "5%", "95%")],
        rows=[[markets[i].name, own[i].value, *shrunk.get(i, _NONE)] for i in order],
        row_links=row_links,
        sortable=True,
    )
    chart = Series(
        title=f"Past {noun.lower()} by market",
        note="Bars are 90% intervals, and the upright line is the "
        f"{'average' if distinct == 1 else 'pool'}. A dot opens its market.",
        x_axis=Axis(label=measure.capitalize(), unit="rate"),
        y_axis=Axis(label="Market", unit="text"),
        traces=[
            _dots("Own record", SAMPLE_MEAN.colour, names, [own[i] for i in order]),
            _dots("Shrunk", "ink", names, [shrunk.get(i, _NONE) for i in order]),
        ],
        marks=[Mark(axis="x", value=pool.pooled.value)],
    )
    ranked = order[full[order]]
    ends = {"highest": ranked[0], "lowest": ranked[-1]}
    counts = {"markets": len(markets), "pooled_markets": full.sum(), "true_spread": pool.spread}
    counts["distinct_markets"] = distinct
    gap = means.gap(*ranked).named("gap") if len(markets) == len(ranked) == 2 else {}
    found |= Findings(
        headline=pool.pooled.named("pooled")
        | counts
        | gap
        | {k: own[i].value for k, i in ends.items()},
        tables={"shrunk": shrunk_table},
        series={"ranking": chart},
        labels={end: markets[i].name for end, i in ends.items()},
        warnings=flags.overlap(panel, groups),
    ) | flags.disruptions(panel, request)
    if short := listed(markets[i].name for i in order if not full[i]):
        text = f"Shown but not pooled, for covering too little of the window: {short}."
        remedy = Remedy("Use each market's own span", {"span": "own"})
        found |= Findings(warnings=[Alert(text, remedy, code="market_not_pooled")])
    return found | _data_checks(panel)


def compute(inputs: Inputs[MarketsRequest], progress: Progress) -> Findings:
    """Set the markets side by side: their records, and the world rule's forecasts."""
    assert isinstance(inputs.sample, Panel)
    ahead = forward.findings(inputs.sample, inputs.request)
    # The forward table comes first, and its warnings last.
    return Findings(tables=ahead.tables) | past(inputs.sample, inputs.request) | ahead


def _figure(report: Report, display: Display, name: str) -> str:
    """A historical premium with its interval, and a caution if it is unusual."""
    value, low, high = report.estimate(name)
    interval = interval_words(low, high, display)
    return f"{display.rate(value)} ({interval}).{caution(value, display, report.sample.estimand)}"


def _across(report: Report, display: Display) -> str:
    """State the pooled premium, and the lowest and highest of the markets' own."""
    low, high = (
        f"{display.percent(report.number(end))} ({report.labels[end]})"
        for end in ("lowest", "highest")
    )
    gap = ""
    if "gap" in report.headline:
        ends = report.number("gap_low"), report.number("gap_high")
        luck = ", which could be luck" if ends[0] <= 0 else ""
        size = display.percent(report.number("gap"))
        gap = f": a gap of {size} ({interval_words(*ends, display)}){luck}"
    records, distinct = (round(report.number(f"{n}_markets")) for n in ("pooled", "distinct"))
    when, basis = report.labels["when"], report.sample.basis
    if distinct == 1:
        return (
            f"Across {records} records of one market, {when}, the {basis} runs from {low} to "
            f"{high}{gap}. They are not separate evidence, so they are not pooled as such."
        )
    what = (
        f"{records} markets" if distinct == records else f"{records} records of {distinct} markets"
    )
    return (
        f"Across {what}, {when}, the pooled {basis} is {_figure(report, display, 'pooled')} "
        f"On their own they run from {low} to {high}{gap}."
    )


def answer(report: Report, display: Display) -> str:
    """State what the markets earned, and what the world rule expects. The charted one leads."""
    ahead = forward.sentence(report, display)
    if "pooled" in report.headline:
        return f"{_across(report, display)} {ahead}".strip()
    name, when = report.tables["markets"].rows[0][0], report.labels["when"]
    earned = f"For {name}, {when}, the {report.sample.basis} was {_figure(report, display, 'own')}"
    return f"{ahead} {earned}".strip()


ANALYSIS = Analysis(
    request=MarketsRequest,
    sample=MarketsRequest.broadest_sample,
    gather=gather,
    compute=compute,
    answer=answer,
    measures={
        "markets pooled_markets distinct_markets": "count",
        "pooled own true_spread gap highest lowest": "rate",
        "forward_*": ("rate", "{basis} return over bonds"),
    },
    cost=lambda inputs: 0.02 * len(getattr(inputs.sample, "markets", ())),
    yearly=True,
    every_series=True,
)
