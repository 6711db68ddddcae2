"""Each model's figure, with a line of arithmetic that a reader can redo."""

import numpy as np

from data.samples.sample import Sample
from engine.moments import Z90
from engine.today.consensus import SHARED_SEAT
from engine.today.models import Forecast
from service.analyses.bayes.exports import CAVEAT
from service.analyses.today.field import Field, Present
from service.analyses.today.request import MODELS, TodayRequest
from service.contract.report import Column, Table


def _signed(number: float) -> str:
    return f"{100 * number:z.2f}".replace("-", "−")


def _term_words(present: Present, request: TodayRequest, base: str) -> dict[str, str]:
    now, past = present.now, present.past
    cape, growth = f"{now.cape[-1]:.1f}", np.expm1(now.dividend_growth[-1])
    return {
        "mean": f"mean of {past.years[-1]:.0f} years",
        "fundamental": "mean yield and dividend growth",
        "past_safe": f"mean of {base}",
        "safe": f"expected of {base}",
        "long_run": "long-run mean",
        "ratio": f"for a yield of {now.dividend_yield[-1]:.2%}",
        "implied": f"return implied by cash of {now.cash_yield[-1]:.2%}, growing {growth:.2%} for "
        f"five years and then {now.bond_yield[-1]:.2%}",
        "yield": "dividend yield",
        "earnings_growth": "earnings growth over twenty years",
        "cape": f"log(1 + 1/{cape})",
        "inflation": "inflation over ten years",
        "real_growth": "real growth",
        "repricing": f"repricing, {request.reversion:g}% of the way from a CAPE of {cape} to "
        f"{np.exp(past.cape_mean[-1]):.1f} in ten years",
        "steady": f"log(1 + payout {past.payout[-1]:.3f}/{cape} + growth {past.retained[-1]:.2%})",
        "half_variance": "half the variance",
    }


def _line(forecast: Forecast, words: dict[str, str]) -> str:
    parts = [f"{_signed(term[-1])} ({words[name]})" for name, term in forecast.terms.items()]
    line = " + ".join(parts).replace("+ −", "− ")
    return line + f" = {_signed(forecast.value[-1])}" * (len(parts) > 1)


def ends(field: Field, forecast: Forecast) -> list[float]:
    """The last figure on the user's basis, and that less and plus 1.645 errors."""
    return [field.quoted(forecast.value + z * forecast.error)[-1] for z in (0, -Z90, Z90)]


def _conversion(field: Field, request: TodayRequest, benchmark: str, base: str) -> str:
    spread, rate = field.spread[-1], field.conversion.rate[-1]
    steps = []
    if benchmark == "none" and spread:
        steps.append(f"Add {_signed(-spread)}, expected of {base}.")
    elif spread:
        steps.append(
            f"Over bonds, subtract {_signed(spread)}, the mean spread of bonds over bills. Where "
            "the data has yields it rests on them, since a buyer today earns the yield; a table "
            "of past bond returns gives another figure."
        )
    if request.basis != "log":
        half = f" + {_signed(field.conversion.variance[-1] / 2)}%" * (request.basis == "arithmetic")
        steps.append(
            f"A log figure y is exp(y + b{half}) − exp(b) as "
            f"{request.basis}, with b = {_signed(rate)}%."
        )
    return " ".join(steps)


def models_table(
    field: Field, present: Present, request: TodayRequest, sample: Sample, base: str
) -> Table:
    words, over = _term_words(present, request, base), f" over {base}" * (base != "none")
    rows = [
        [
            MODELS[name].label,
            ends(field, forecast)[0],
            forecast.error[-1],
            "Left out" if name in request.left_out else "Shared" if name in SHARED_SEAT else "Own",
            _line(forecast, words),
        ]
        for name, forecast in field.forecasts.items()
    ]
    return Table(
        title="Each model's working",
        note="The consensus is the median over seats. Models that only read the dividend yield "
        "share one seat, taken by their median. Errors, in brackets, are rough. "
        + f"{MODELS['bayes'].label} {CAVEAT}. " * ("bayes" in field.forecasts)
        + _conversion(field, request, sample.basis.benchmark, base),
        columns=[
            Column.text("Model"),
            *Column.with_error(f"{request.basis} {sample.basis.noun}".capitalize(), "rate"),
            *Column.each("text", "Seat", f"Working: log return{over}, % a year"),
        ],
        rows=rows,
    )
