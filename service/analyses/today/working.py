"""Each model's figure, with a line of arithmetic that a reader can redo."""

from engine.today.models import Forecast
from service.analyses.bayes.exports import CAVEAT
from service.analyses.today.models import Results
from service.analyses.today.request import METHODS, SHOWN, TodayRequest
from service.contract.analysis import Inputs
from service.contract.report import Column, Findings, Table
from service.presenting.payout import payout_warnings, payout_words


def _percent(number: float) -> str:
    return f"{100 * number:z.2f}".replace("-", "−")


def _line(forecast: Forecast) -> str:
    parts = [f"{_percent(term[-1])} ({words})" for words, term in forecast.terms.items()]
    line = " + ".join(parts).replace("+ −", "− ")
    return f"{line} = {_percent(forecast.value[-1])}" if len(parts) > 1 else line


def _conversion_steps(results: Results, benchmark: str) -> list[str]:
    """How to get from the working, which is in logs over the safe asset, to the figure."""
    conversion, steps = results.conversion, []
    spread = conversion.spread[-1]
    if benchmark == "none" and spread:
        steps.append(f"Add {_percent(-spread)}, expected of {results.evidence.market.base_name}.")
    elif spread:
        steps.append(
            f"Over bonds, subtract {_percent(spread)}, the mean spread of bonds over bills. Where "
            "the data has yields it rests on them, since a buyer today earns the yield; Long run "
            "uses past bond returns, and so gives other figures."
        )
    if conversion.basis != "log":
        half = f" + {_percent(conversion.variance[-1] / 2)}%"
        steps.append(
            f"A log figure y is exp(y + b{half if conversion.basis == 'arithmetic' else ''}) − "
            f"exp(b) as {conversion.basis}, with b = {_percent(conversion.rate[-1])}%."
        )
    return steps


def models_table(results: Results, inputs: Inputs[TodayRequest]) -> Table:
    """A row for each model: its figure, its error, its vote and its working."""
    request, sample, base = inputs.request, inputs.sample, results.evidence.market.base_name
    notes = [
        "The consensus is the median of the votes. Models that only read the dividend yield share "
        "one vote, which is their median. Errors, in brackets, are rough."
    ]
    if "world" in results.forecasts:
        possible = sum(model.vote != "none" for model in SHOWN.values())
        notes.append(
            f"The world rule is shown but has no vote, so it is not one of the {possible} models "
            "that the consensus can count."
        )
    if "bayes" in results.forecasts:
        notes.append(f"{METHODS['bayes'].label} {CAVEAT}.")
    if "regression" in results.forecasts:
        shift = Findings(warnings=[*payout_warnings(inputs.dataset, sample)])
        notes.append(payout_words(shift, "The models that share a vote assume").strip())
    over = "" if base == "none" else f" over {base}"
    return Table(
        title="Each model's working",
        note=" ".join([*notes, *_conversion_steps(results, sample.basis.benchmark)]),
        columns=[
            Column.text("Model"),
            *Column.with_error(f"{request.basis} {sample.basis.noun}".capitalize(), "rate"),
            *Column.each("text", "Vote", f"Working: log return{over}, % a year"),
        ],
        rows=[
            [
                METHODS[name].label,
                results.quoted(forecast.latest).value,
                forecast.error[-1],
                "Left out" if name in request.left_out else forecast.vote.capitalize(),
                _line(forecast),
            ]
            for name, forecast in results.forecasts.items()
        ],
    )
