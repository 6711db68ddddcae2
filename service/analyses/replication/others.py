"""Papers with a few figures each, in their own conventions. A further one is a line in `OTHERS`."""

from collections.abc import Callable, Mapping
from dataclasses import fields, replace

import numpy as np

from data.errors import InputError
from data.origins import catalogue, sources
from data.periods import Frequency, months_of
from data.read_options import ReadOptions
from data.samples.annual import make_annual
from data.samples.horizons import at_horizon, whole_periods
from data.samples.market import market_of
from data.samples.sample import Sample, make_sample
from data.samples.years import Years
from engine import breaks
from engine.chunks import Progress
from engine.forecast_tests import out_of_sample_r2
from engine.moments import prevailing_mean, slope
from engine.today import valuation
from engine.today.evidence import Indicators
from engine.today.implied import implied_return
from engine.today.market import Levels
from service.analyses.cochrane.exports import campbell_yogo
from service.analyses.replication import published
from service.contract.analysis import Inputs
from service.replicating.comparisons import (
    Comparison,
    ReplicationRequest,
    compare,
    from_printed_inputs,
    link_to,
)
from service.replicating.figures import Estimates, Paper
from service.replicating.findings import paper_analysis
from service.replicating.markets import other_market
from service.replicating.verdicts import Computed
from service.running import registry, runner

_Inputs = Inputs[ReplicationRequest]
_Figures = tuple[Mapping[str, float], str]  # and the dates that they rest on
_FEWEST_YEARS = 10


def _sample(inputs: _Inputs, table: Estimates, benchmark: str | None) -> Sample:
    """As much of the paper's sample as lies in the window."""
    window, length = inputs.sample, inputs.sample.frequency.months
    first = max(-(-months_of(table.start)[0] // length), window.first)
    last = min(months_of(table.end)[1] // length, window.last)
    if last + 1 - first < _FEWEST_YEARS * window.frequency.per_year:
        raise InputError(
            f"The paper covers {table.start} to {table.end}, and this window has under "
            f"{_FEWEST_YEARS} years of that. Move the window, or choose other data."
        )
    label = window.frequency.label
    return make_sample(inputs.dataset, label(first), label(last), "log", benchmark, None)


def _levels(inputs: _Inputs, sample: Sample, step: int = 1) -> Levels:
    """Every `step`th row, back from the sample's last."""
    levels = market_of(inputs.dataset, sample, sample.basis.benchmark)[0].levels
    return Levels(*(getattr(levels, f.name)[::-step][::-1] for f in fields(levels)))


def _sum_of_parts(inputs: _Inputs, table: Estimates) -> _Figures:
    rows, found, spans = _sample(inputs, table, "none"), {}, []
    for frequency in (Frequency.monthly, Frequency.annual):
        per_year = frequency.per_year
        if not (step := rows.frequency.per_year // per_year):
            continue
        own, levels = at_horizon(rows, frequency), _levels(inputs, whole_periods(rows, step), step)
        parts = valuation.sum_of_parts(Indicators.of(levels, per_year), per_year)
        forecast = np.sum(parts, axis=0)[-len(own.x) : -1] / per_year
        mean, dates = prevailing_mean(own.r)[:-1], own.first + np.arange(len(own.r))
        kept = np.isfinite(forecast + mean) & (dates >= published.PARTS_FIRST_YEAR * per_year)
        if kept.sum() >= _FEWEST_YEARS * per_year:
            found[frequency.name] = out_of_sample_r2(own.r[kept], mean[kept], forecast[kept])
            spans.append(frequency.span(*dates[kept][[0, -1]].tolist()))
    if not found:
        raise InputError("It needs dividends, and thirty years of earnings before 2008.")
    return found, f"{rows.frequency.span(rows.first, rows.last)}, scoring {spans[0]}"


def _growth_models(inputs: _Inputs, table: Estimates) -> _Figures:
    rows = _sample(inputs, table, None)
    years, found = Years.of(inputs.dataset, rows), {}
    for name, grows in (("dividends", "dividend"), ("earnings", "earnings"), ("price", "price")):
        own = years.fama_french(grows, "arithmetic")
        is_whole = own and own.real and own.span == years.span
        found[name] = own.average.value if own and is_whole else np.nan
    span = Frequency.annual.span(years.first, years.last)
    return found, f"{span}, as the {rows.basis.label.removeprefix('log ')}"


def _breaks(inputs: _Inputs, table: Estimates) -> _Figures:
    rows = _sample(inputs, table, "none")
    first, last = rows.frequency.label(rows.first), rows.frequency.label(rows.last)
    years = make_annual(inputs.dataset, first, last, "market", Frequency.annual, "none", False)
    starts = [breaks.find_breaks(years.x, count) for count in range(3)]
    found = {
        str(count): slope(years.r, years.x - breaks.regime_means(years.x, own))
        for count, own in enumerate(starts)
    }
    labels = years.labels(with_origin=True)
    one, two = (" and ".join(labels[at - 1] for at in own) for own in starts[1:])
    span = years.frequency.span(years.first, years.last)
    return found, f"{span}, with one break after {one} or two after {two}"


def _cape(inputs: _Inputs, table: Estimates) -> _Figures:
    window, month = inputs.sample, months_of(table.end)[1]
    if window.frequency is not Frequency.monthly or not window.first < month <= window.last:
        raise InputError(f"It needs monthly data that reaches {table.end}, such as his own file.")
    kept = slice(month + 1 - window.first)
    now = Indicators.of(_levels(inputs, replace(window, r=window.r[kept])), 12)
    return {"cape": now.cape[-1], "excess": valuation.excess_cape_yield(now)[-1]}, table.end


def _on_chosen_data(
    paper: Paper, table: Estimates, figures: Callable[[_Inputs, Estimates], _Figures]
) -> Callable[[_Inputs], Comparison]:
    def comparison(inputs: _Inputs) -> Comparison:
        try:
            values, dates = figures(inputs, table)
        except InputError as misfit:
            return Comparison(paper, table, (), misfit.message)
        note = (
            f"The paper uses {table.data}, {' to '.join(dict.fromkeys((table.start, table.end)))}. "
            f"Computed on {runner.title_of(inputs.sources, inputs.dataset.series)}, {dates}."
        )
        link = link_to(registry.find(table.analysis).page, "Related", **table.options)
        found = {key: Computed(float(value)) for key, value in values.items()}
        compared = compare(paper, table, found, note, lambda key: link)
        return replace(compared, apart=other_market(table.market, inputs))

    return comparison


def _implied(inputs: _Inputs) -> Comparison:
    def premium(printed: Mapping[str, float], year: str) -> float:
        price, cash, growth, safe = (
            printed[f"{year}.{name}"] for name in ("price", "cash", "growth", "yield")
        )
        return float(implied_return(cash / price, growth / 100, safe / 100)) - safe / 100

    table = published.IMPLIED
    return from_printed_inputs(
        published.DAMODARAN,
        table,
        lambda printed: {figure.key: premium(printed, figure.key) for figure in table.figures},
        link_to("/today", "Related"),
    )


def _historical(inputs: _Inputs) -> Comparison:
    """His own data is bundled, so the chosen data plays no part."""
    table, years, found = published.HISTORICAL, published.HISTORICAL_YEARS, {}
    dataset = sources.read((catalogue.bundled("damodaran"),), ReadOptions()).dataset
    for benchmark in ("bills", "bonds"):
        whole = Years.of(dataset, make_sample(dataset, *years, "log", benchmark, None))
        for basis in ("arithmetic", "geometric"):
            found[f"{basis}.{benchmark}"] = Computed(whole.premium(basis).value)
    note = f"Needs no data but his own returns for {years[0]} to {years[1]}, which are bundled."
    link = link_to("/history", data="damodaran")
    return compare(published.DAMODARAN, table, found, note, lambda key: link)


OTHERS = (
    _on_chosen_data(published.SUM_OF_PARTS, published.PARTS, _sum_of_parts),
    _on_chosen_data(published.FAMA_FRENCH, published.GROWTH_MODELS, _growth_models),
    _on_chosen_data(published.LETTAU, published.BREAKS, _breaks),
    lambda inputs: campbell_yogo.quick(inputs.request.seed)[0],
    _implied,
    _historical,
    _on_chosen_data(published.SHILLER, published.CAPE, _cape),
)


def comparisons(inputs: _Inputs, progress: Progress) -> list[Comparison]:
    """Each of these papers' figures beside those computed here."""
    return [comparison(inputs) for comparison in OTHERS]


ANALYSIS = paper_analysis(comparisons, lambda: None)
