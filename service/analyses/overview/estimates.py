"""Asking each method for its figure, and lining up the answers."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from data.errors import InputError, listed
from data.samples.annual import has_dividend_growth
from engine.errors import EstimationError
from engine.moments import Estimate
from service.analyses.bayes.exports import CAVEAT
from service.analyses.kalman.exports import INTERVAL_CLIMBS, STARTS, climb_cost
from service.analyses.overview.request import OverviewRequest
from service.contract.analysis import Inputs
from service.contract.report import Column, Table
from service.presenting.methods import BAYES, Method
from service.running import registry, runner

Answer = TypeVar("Answer")
Dated = tuple[Estimate, str]  # per period of the overview's sample


def task_of(inputs: Inputs[Any], name: str) -> runner.Task:
    """A method with its defaults, on the overview's data, window and benchmark."""
    options = (
        inputs.request.query() | {"basis": None} | ({"predictor": "dp"} if name == "bayes" else {})
    )
    return runner.prepare(registry.find(name), options, inputs.sources)


def ask_each(
    inputs: Inputs[OverviewRequest],
    methods: Mapping[str, tuple[Method, Callable[[Inputs[Any]], Answer]]],
) -> tuple[dict[str, Answer], list[str]]:
    """The answers of the methods that fit the data, and why the others do not."""
    if not inputs.dataset.has("dp"):
        methods = {name: method for name, method in methods.items() if name == "sample_mean"}
    answers, misfits = {}, defaultdict(list)
    for name, (method, ask) in methods.items():
        try:
            answers[name] = ask(inputs)
        except (InputError, EstimationError) as reason:
            misfits[str(reason)].append(method.label)
    reasons = [f"{listed(labels)}: {reason}" for reason, labels in misfits.items()]
    lacking = "This data has returns but no dividends. Add them to take the luck out of the mean."
    return answers, reasons if inputs.dataset.has("dp") else [lacking]


def present_value_cost(inputs: Inputs[OverviewRequest]) -> float:
    if not has_dividend_growth(inputs.dataset):
        return 0
    sample, halves = inputs.sample, inputs.request.frequency == "semiannual"
    return (STARTS + INTERVAL_CLIMBS) * climb_cost(
        len(sample.r) / sample.frequency.per_year * (1 + halves)
    )


def warm_up_estimators() -> None:
    for name in ("mle", "kalman", "bayes"):
        registry.find(name).warm_up()


def estimate_table(title: str, note: str, when: str, rows: Mapping[Method, Dated]) -> Table:
    caveat = f" {BAYES.label} {CAVEAT}, and its interval can miss a negative one." * (BAYES in rows)
    return Table(
        title=title,
        note=note + caveat,
        columns=[
            *Column.each("text", "Method", when),
            *Column.each("rate", "Estimate", "5%", "95%"),
        ],
        rows=[[method.label, dates, *estimate] for method, (estimate, dates) in rows.items()],
    )


def headline_of(prefix: str, estimates: Mapping[str, Dated]) -> dict[str, float]:
    named = (estimate.named(f"{prefix}_{name}") for name, (estimate, _) in estimates.items())
    return {name: value for each in named for name, value in each.items()}
