"""A Sample is a Dataset cut to one unbroken window, on one basis, with the predictor lagged."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from data.alerts import Alert, Remedy, by_consequence
from data.dataset import Dataset
from data.errors import InputError, listed, quoted
from data.origins import catalogue
from data.periods import Frequency
from data.predictors import hindsight, standard_name
from data.samples import checks
from data.samples.window import check_length, choose_window


@dataclass(frozen=True)
class Basis:
    """A Basis says how returns are measured, and against which benchmark."""

    returns: str  # log, simple, real or nominal
    benchmark: str  # bills, bonds or none
    label: str

    @property
    def noun(self) -> str:
        """Return the name of what the mean of such returns estimates."""
        return "expected return" if self.benchmark == "none" else "equity premium"


@dataclass(frozen=True, eq=False)
class Sample:
    """Returns `r` have shape (T,) and the predictor `x` (T + 1,); r[t] follows x[t]."""

    frequency: Frequency
    first: int
    r: np.ndarray
    x: np.ndarray
    basis: Basis
    benchmark: np.ndarray  # simple returns, (T,): what r is net of; NaN if unknown
    warnings: tuple[Alert, ...]

    @property
    def last(self) -> int:
        """Return the period of the last return."""
        return self.first + len(self.r) - 1

    def labels(self, with_origin: bool = False) -> list[str]:
        """Return the dates of the returns, or with `with_origin` those of `x`."""
        return [self.frequency.label(p) for p in range(self.first - with_origin, self.last + 1)]


@dataclass(frozen=True, eq=False)
class Returns:
    """These are a whole Dataset's returns on one basis, with the series that they are made of."""

    values: pd.Series
    basis: Basis
    benchmark: pd.Series
    ingredients: dict[str, pd.Series]
    warnings: list[Alert]


def default_benchmark(dataset: Dataset) -> str:
    """Return "bills" if the data has usable ones, else "bonds", else "none"."""
    if dataset.has("log_excess"):
        return "bills"
    return next((n for n in ("bills", "bonds") if dataset.has(n) and not dataset.real), "none")


def benchmark_returns(dataset: Dataset, benchmark: str) -> tuple[pd.Series, list[Alert]]:
    """Return the benchmark's simple returns, and a warning if bundled US bills replace them."""
    if benchmark == "none":
        return pd.Series(0.0, index=dataset.frame.index), []
    if dataset.real:
        raise InputError(
            f"These returns are real, and {benchmark} are not. Add inflation, or go without a "
            "benchmark.",
            "benchmark",
            {"none": "No benchmark"},
        )
    if dataset.has(benchmark):
        return dataset.get(benchmark), []
    if benchmark == "bonds":
        raise InputError(
            "This data has no bond returns or yields. Add them, or use another benchmark.",
            "benchmark",
            {"bills": "Bills", "none": "No benchmark"},
        )
    return catalogue.us_bills(dataset.frequency).reindex(dataset.frame.index), [
        Alert(
            "This data has no bills, so the bundled US one-month bills (1926 to 2018) stand in. "
            "They suit returns in US dollars only; otherwise add a file with your own.",
            Remedy("Use no benchmark", {"benchmark": "none"}),
            code="bundled_bills_used",
        )
    ]


def measure_returns(dataset: Dataset, returns: str, benchmark: str | None) -> Returns:
    """Compute log, simple, real or nominal returns over the whole Dataset."""
    total = dataset.frame["total"]
    benchmark = (
        "none" if returns in ("real", "nominal") else benchmark or default_benchmark(dataset)
    )
    if dataset.has("log_excess") and benchmark == "bills" and returns == "log":
        values, basis = dataset.frame["log_excess"], Basis("log", "bills", "log return over bills")
        return Returns(values, basis, dataset.frame["bills"], {"returns": values}, [])
    if not dataset.has("total") and dataset.has("log_excess"):
        raise InputError(
            "This data holds only log returns over bills. For any other basis, add a file with "
            "the bills (us-bills is bundled).",
            *(
                ("benchmark", {"bills": "Bills"})
                if returns == "log"
                else ("returns", {"log": "Log"})
            ),
        )
    rate, warnings = benchmark_returns(dataset, benchmark)
    ingredients = {"returns": total} | ({} if benchmark == "none" else {benchmark: rate})
    if returns == "nominal" and dataset.real:
        raise InputError("These returns are real. Add inflation to get nominal ones.", "returns")
    if returns == "real" and not dataset.real:
        if not dataset.has("inflation"):
            raise InputError(
                "Real returns need inflation, and this data has none. Add a consumer price index "
                "or an inflation rate, in this file or a second one.",
                "returns",
                {"nominal": "Nominal", "log": "Excess"},
            )
        rate = ingredients["inflation"] = dataset.get("inflation")
    over = "the bond yield" if benchmark == "bonds" and dataset.bonds_are_yields else benchmark
    kind = "simple" if returns == "simple" else "log"
    money = "real" if dataset.real or returns == "real" else "nominal"
    label = f"{money} {kind} total return" if benchmark == "none" else f"{kind} return over {over}"
    values = total - rate if returns == "simple" else np.log1p(total) - np.log1p(rate)
    return Returns(values, Basis(returns, benchmark, label), rate, ingredients, warnings)


def predictor_name(dataset: Dataset, name: str) -> str:
    """Return the Dataset's name for a predictor, given any spelling such as D/P or INF."""
    if name in dataset.predictors:
        return name
    known = ("dp", *dataset.predictors)
    return next((own for own in known if standard_name(own) == standard_name(name)), name)


def predictor_values(dataset: Dataset, name: str) -> pd.Series:
    """Return a predictor's series, or raise InputError if the data does not have it."""
    name = predictor_name(dataset, name)
    if name == "dp" and not dataset.has("dp"):
        raise InputError(
            "This data has returns but no dividends, and this method needs the dividend-price "
            "ratio. Add the ratio, prices with dividends, or returns without dividends, in this "
            "file or a second one."
        )
    if name == "dp":
        return dataset.frame["dp"]
    if name in dataset.constants:
        text = f"{quoted(name)} {dataset.constants[name]}, so it can predict nothing. Pick another."
        raise InputError(text, "predictor", {name: name for name in dataset.predictors})
    if name not in dataset.predictors:
        names = list(dataset.predictors)
        raise InputError(
            f"This data has no predictor {quoted(name)}. It has {listed(names, 20) or 'none'}.",
            "predictor",
            {name: name for name in names},
        )
    return dataset.predictors[name]


def make_sample(
    dataset: Dataset,
    start: str | None = None,
    end: str | None = None,
    returns: str = "log",
    benchmark: str | None = None,
    predictor: str | None = "dp",
) -> Sample:
    """Cut a Sample and check it. With no predictor, `x` is NaN and only returns set the window."""
    frequency = dataset.frequency
    check_length(dataset.frame.index, frequency)
    predictor = predictor and predictor_name(dataset, predictor)
    subject = "the dividend-price ratio" if predictor == "dp" else quoted(predictor)
    x = predictor_values(dataset, predictor) if predictor else dataset.frame["dp"] * np.nan
    measured = measure_returns(dataset, returns, benchmark)
    lagged = {subject: x} if predictor else {}
    first, last, shortened = choose_window(
        measured.ingredients,
        lagged,
        frequency,
        start,
        end,
        dataset.can_start_earlier,
        dataset.unreadable,
    )
    if dataset.provenance and predictor in (None, "dp"):  # its first rows have no returns by design
        shortened = [warning for warning in shortened if warning.weight != "minor"]
    r, x = measured.values.loc[first:last], x.reindex(pd.RangeIndex(first - 1, last + 1))
    varying = {
        "the return": measured.ingredients["returns"].loc[first:last],
        "the return over the benchmark": r,
        subject: x.iloc[:-1],  # the last value predicts nothing
    }
    checks.require_variation(varying, frequency.span(first, last))
    rate = measured.benchmark.loc[first:last]
    warnings = [*dataset.warnings_within(first, last), *measured.warnings, *shortened]
    if measured.basis.benchmark != "none":
        warnings += checks.check_benchmark(measured.basis.benchmark, rate, frequency)
    stock = np.log1p(dataset.frame["total"].loc[first:last]).fillna(r)
    warnings += checks.check_returns(stock, frequency)
    if predictor == "dp":
        warnings += checks.check_ratio(stock, x, frequency)
    elif predictor:
        warnings += checks.check_predictor(predictor, stock, x) + hindsight([predictor])
    ordered = by_consequence(warnings)
    return Sample(
        frequency, first, np.array(r), np.array(x), measured.basis, np.array(rate), ordered
    )
