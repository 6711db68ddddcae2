"""What the overview's questions share: asking each method, and lining up the answers."""

from collections import defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from data.annual import has_dividend_growth
from data.errors import InputError, listed
from engine.errors import EstimationError
from service.analyses.kalman.exports import REFIT_CLIMBS, STARTS, climb_cost
from service.contract.analysis import Inputs
from service.contract.report import Column, Table
from service.contract.requests import Request
from service.presenting.methods import Method
from service.running import registry, runner

Answer = TypeVar("Answer")


@dataclass(frozen=True)
class Estimate:
    """Per period of the overview's sample, with its 90% interval."""

    value: float
    low: float
    high: float
    dates: str


def task_of(inputs: Inputs[Request], name: str) -> runner.Task:
    """A method with its defaults, on the overview's data, window and benchmark."""
    options = inputs.request.query() | ({"predictor": "dp"} if name == "bayes" else {})
    return runner.prepare(registry.find(name), options, inputs.sources)


def ask_each(
    inputs: Inputs[Request], methods: Mapping[str, tuple[Method, Callable[[Inputs[Any]], Answer]]]
) -> tuple[dict[str, Answer], list[str]]:
    """The answers of the methods that fit the data, and why the others do not."""
    answers, misfits = {}, defaultdict(list)
    for name, (method, ask) in methods.items():
        try:
            answers[name] = ask(inputs)
        except (InputError, EstimationError) as reason:
            misfits[str(reason)].append(method.label)
    return answers, [f"{listed(labels)}: {reason}" for reason, labels in misfits.items()]


def present_value_cost(inputs: Inputs[Request], refits: int = 0) -> float:
    """Of the present-value model's default search, and of `refits` bootstrap samples."""
    if not has_dividend_growth(inputs.dataset):
        return 0
    sample, halves = inputs.sample, inputs.request.frequency == "semiannual"
    length = len(sample.r) / sample.frequency.per_year * (1 + halves)
    return (STARTS + REFIT_CLIMBS * refits) * climb_cost(length)


def warm_up_estimators() -> None:
    for name in ("mle", "kalman", "bayes"):
        registry.find(name).warm_up()


def estimate_table(title: str, note: str, when: str, rows: Mapping[Method, Estimate]) -> Table:
    rates = [Column(label=label, unit="rate") for label in ("Estimate", "5%", "95%")]
    return Table(
        title=title,
        note=note,
        columns=[Column.text("Method"), Column.text(when), *rates],
        rows=[[method.label, e.dates, e.value, e.low, e.high] for method, e in rows.items()],
    )


def headline_of(prefix: str, estimates: Mapping[str, Estimate]) -> dict[str, float]:
    return {
        f"{prefix}_{name}{suffix}": value
        for name, e in estimates.items()
        for suffix, value in (("", e.value), ("_low", e.low), ("_high", e.high))
    }
