"""A typed function for each main method. Each is `run` with its analysis named."""

import datetime as dt
from collections.abc import Sequence
from typing import Any, Literal, TypeAlias

from premia._result import Result
from premia._run import Data, run

When: TypeAlias = str | int | dt.date  # such as "1953-02", 1953 or "1953Q1"
Benchmark: TypeAlias = Literal["bills", "bonds", "none"]
Basis: TypeAlias = Literal["arithmetic", "geometric", "log"]
Returns: TypeAlias = Literal["log", "simple", "real", "nominal"]


def mle(
    data: Data = None,
    *,
    start: When | None = None,
    end: When | None = None,
    benchmark: Benchmark | None = None,
    returns: Returns | None = None,
    basis: Basis | None = None,
    **options: Any,
) -> Result:
    """The long-run premium by exact maximum likelihood (Avdis and Wachter, 2017).

    `mu_r` is the premium and `sample_mean` the mean, as log returns a period of the data.
    `premia.run` describes `data`, and `premia run mle --help` lists the other `options`.
    """
    return run(
        "mle",
        data,
        start=start,
        end=end,
        benchmark=benchmark,
        returns=returns,
        basis=basis,
        **options,
    )


def kalman(
    data: Data = None,
    *,
    start: When | None = None,
    end: When | None = None,
    benchmark: Benchmark | None = None,
    reinvest: Literal["cash", "market"] | None = None,
    seed: int | None = None,
    **options: Any,
) -> Result:
    """Expected returns and dividend growth from the present-value model.

    It follows van Binsbergen and Koijen (2010), and needs dividends.
    `premia.run` describes `data`, and `premia run kalman --help` lists the other `options`.
    """
    return run(
        "kalman",
        data,
        start=start,
        end=end,
        benchmark=benchmark,
        reinvest=reinvest,
        seed=seed,
        **options,
    )


def bayes(
    data: Data = None,
    *,
    start: When | None = None,
    end: When | None = None,
    benchmark: Benchmark | None = None,
    predictor: str | None = None,
    returns: Returns | None = None,
    **options: Any,
) -> Result:
    """A Bayesian forecast that rules out a negative premium.

    It follows Pettenuzzo, Timmermann and Valkanov (2008). `predictor` defaults to "dp".
    `premia.run` describes `data`, and `premia run bayes --help` lists the other `options`.
    """
    return run(
        "bayes",
        data,
        start=start,
        end=end,
        benchmark=benchmark,
        predictor=predictor,
        returns=returns,
        **options,
    )


def cochrane(
    data: Data = None,
    *,
    start: When | None = None,
    end: When | None = None,
    benchmark: Benchmark | None = None,
    draws: int | None = None,
    seed: int | None = None,
    **options: Any,
) -> Result:
    """Tests of whether the dividend-price ratio predicts returns, each with its real size.

    It follows Cochrane (2008) and Hjalmarsson and Kiss (2018), and simulates `draws` samples.
    `premia.run` describes `data`, and `premia run cochrane --help` lists the other `options`.
    """
    return run(
        "cochrane",
        data,
        start=start,
        end=end,
        benchmark=benchmark,
        draws=draws,
        seed=seed,
        **options,
    )


def forecasts(
    data: Data = None,
    *,
    start: When | None = None,
    end: When | None = None,
    benchmark: Benchmark | None = None,
    predictor: str | None = None,
    **options: Any,
) -> Result:
    """Every method's real-time forecasts against the historical mean.

    The regressions use `predictor`, which defaults to "dp".
    `premia.run` describes `data`, and `premia run forecasts --help` lists the other `options`.
    """
    return run(
        "forecasts", data, start=start, end=end, benchmark=benchmark, predictor=predictor, **options
    )


def history(
    data: Data = None,
    *,
    start: When | None = None,
    end: When | None = None,
    benchmark: Benchmark | None = None,
    basis: Basis | None = None,
    years: int | None = None,
    **options: Any,
) -> Result:
    """The historical premium over whole calendar years.

    `premium` is a decimal a year: by default geometric, and over bonds where the data has them.
    `premia.run` describes `data`, and `premia run history --help` lists the other `options`.
    """
    return run(
        "history",
        data,
        start=start,
        end=end,
        benchmark=benchmark,
        basis=basis,
        years=years,
        **options,
    )


def today(
    data: Data = None,
    *,
    start: When | None = None,
    end: When | None = None,
    benchmark: Benchmark | None = None,
    basis: Basis | None = None,
    years: int | None = None,
    **options: Any,
) -> Result:
    """The current premium by every model, and their consensus.

    `premium` is a decimal a year, over the next `years`, with `premium_low` and `premium_high`.
    `premia.run` describes `data`, and `premia run today --help` lists the other `options`.
    """
    return run(
        "today",
        data,
        start=start,
        end=end,
        benchmark=benchmark,
        basis=basis,
        years=years,
        **options,
    )


def markets(
    data: Data = None,
    *,
    start: When | None = None,
    end: When | None = None,
    benchmark: Benchmark | None = None,
    basis: Basis | None = None,
    only: Sequence[str] | None = None,
    compare: Data = None,
    **options: Any,
) -> Result:
    """The premiums of a panel's series, or of several data sets, side by side.

    `only` names the series to keep, and `compare` other data to set beside them.
    `premia.run` describes `data`, and `premia run markets --help` lists the other `options`.
    """
    return run(
        "markets",
        data,
        start=start,
        end=end,
        benchmark=benchmark,
        basis=basis,
        only=only,
        compare=compare,
        **options,
    )


def valuation(
    data: Data = None,
    *,
    date: When | None = None,
    beta: float | None = None,
    premium: float | None = None,
    risk_free: float | None = None,
    country_premium: float | None = None,
    **options: Any,
) -> Result:
    """One cost of equity at a date, as `cost_of_equity`, a decimal a year.

    Rates that you give are in percent. With `premium` and `risk_free`, no data is needed.
    `premia.run` describes `data`, and `premia run valuation --help` lists the other `options`.
    """
    return run(
        "valuation",
        data,
        date=date,
        beta=beta,
        premium=premium,
        risk_free=risk_free,
        country_premium=country_premium,
        **options,
    )
