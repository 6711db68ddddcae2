"""What the overview's three parts share: asking another page, and a table of estimates."""

from collections.abc import Mapping, Sequence
from typing import Any

from data.samples.annual import has_dividend_growth
from engine.moments import Estimate
from service.analyses.kalman.exports import INTERVAL_CLIMBS, STARTS, climb_cost
from service.contract.analysis import Inputs
from service.contract.report import Column, Table
from service.presenting.methods import Method
from service.running import registry, runner

Dated = tuple[Estimate, str]  # a rate a period of the overview's sample, and its dates
NO_DIVIDENDS = "This data has returns but no dividends. Add them to take the luck out of the mean."


def task_of(inputs: Inputs[Any], name: str) -> runner.Task:
    """A method with its defaults, on the overview's data, window and benchmark."""
    own = {"basis": None, "predictor": "dp" if name == "bayes" else None}
    return runner.prepare(registry.find(name), inputs.request.query() | own, inputs.sources)


def present_value_cost(inputs: Inputs[Any]) -> float:
    """Seconds for the present-value model, beside which the other methods take none."""
    if not has_dividend_growth(inputs.dataset):
        return 0
    sample, per_year = inputs.sample, 2 if inputs.request.frequency == "semiannual" else 1
    periods = per_year * len(sample.r) / sample.frequency.per_year
    return (STARTS + INTERVAL_CLIMBS) * climb_cost(periods)


def estimate_table(
    title: str, note: str, headings: Sequence[str], rows: Mapping[Method, Dated]
) -> Table:
    """A row for each method, under headings for its dates, figure and two ends."""
    return Table(
        title=title,
        note=note,
        columns=[
            Column.text("Method"),
            Column.dates(headings[0]),
            *Column.each("rate", *headings[1:]),
        ],
        rows=[[method.label, dates, *estimate] for method, (estimate, dates) in rows.items()],
    )
