"""The tables of historical averages, and the rates for a horizon."""

import numpy as np

from data.samples.years import Years
from engine import means
from engine.arrays import Array
from engine.history import horizon
from service.contract.formatting import counted
from service.contract.report import Cell, Column, Findings, Table
from service.contract.requests import BASES

_YIELDS = " The data has bond yields and no bond returns, so bonds' price changes are left out."
_HORIZON_LABELS = {
    "arithmetic": ("Arithmetic mean", "One year ahead"),
    "blume": ("Blume", "Expected wealth"),
    "jkm_unbiased": ("Jacquier, Kane and Marcus, unbiased", "Expected wealth"),
    "jkm_minimum_mse": ("Jacquier, Kane and Marcus, least error", "Expected wealth"),
    "cooper": ("Cooper", "Discounting"),
    "geometric": ("Geometric mean", "Median wealth"),
}


def _bases(basis: str) -> list[str]:
    return list(dict.fromkeys(["arithmetic", "geometric", basis]))


def _cells(bases: list[str], returns: Array, benchmark: Array) -> list[Cell]:
    found = [means.premium(basis, returns, benchmark) for basis in bases]
    return [figure for average in found for figure in (average.value, average.std_err)]


def _columns(bases: list[str], groups: list[str]) -> list[Column]:
    labels = [f"{group}, {basis}" for group in groups for basis in bases]
    return [column for label in labels for column in Column.with_error(label, "percent")]


def premiums(years: Years, basis: str) -> Findings:
    """The premium over bills and over bonds, for the window and for its last decades."""
    bases, rivals = _bases(basis), years.known("bills", "bonds")
    names = ["none", *rivals] if years.benchmark == "none" else rivals
    groups = ["Stocks" if n == "none" else f"Over {years.name_of(n)}" for n in names]
    rows = [
        [
            window.span if window is years else f"Last {len(window)} years",
            *(
                cell
                for name in names
                for cell in _cells(
                    bases, window.stocks, window.other(name) if name != "none" else 0 * window.safe
                )
            ),
        ]
        for window in years.recent()
    ]
    table = Table(
        title=f"The historical {'premium' if rivals else 'return'}, in percent a year",
        note="Whole calendar years, with standard errors in brackets. Arithmetic is the mean of "
        "the yearly figures, and geometric comes from the compound rates."
        + (_YIELDS if years.dataset.bonds_are_yields and "bonds" in rivals else ""),
        columns=[Column.text("Years"), *_columns(bases, groups)],
        rows=rows,
    )
    headline: dict[str, float | None] = {}
    for name, kind in ({"premium": basis} | {name: name for name in BASES}).items():
        average = years.premium(kind)
        headline |= {name: average.value, f"{name}_se": average.std_err}
    return Findings(headline=headline, tables={"premiums": table})


def returns(years: Years, basis: str) -> Findings:
    """Each asset's own return, nominal and real."""
    if not years.dataset.has("total"):
        return Findings(omitted={"returns": "Returns themselves need the bills. Add them."})
    bases, deflated = _bases(basis), bool(years.known("inflation"))
    groups = ["Real"] if years.dataset.real else ["Nominal", "Real"] if deflated else ["Nominal"]
    rows = []
    for name in ("stocks", *years.known("bills", "bonds")):
        for window in years.recent():
            own = window.stocks if name == "stocks" else window.other(name)
            cells = _cells(bases, own, np.zeros(len(window)))
            if deflated:
                cells += _cells(bases, own - window.other("inflation"), np.zeros(len(window)))
            label = years.name_of(name).capitalize()
            rows.append([label, window.span, *cells, np.expm1(own).std(ddof=1)])
    table = Table(
        title="Returns, in percent a year",
        note="With income reinvested; standard errors in brackets. They take years as "
        "independent, and so are too small for bills, whose rate persists."
        + (" Real returns need inflation, which this data lacks." if groups == ["Nominal"] else ""),
        columns=[
            *map(Column.text, ("Asset", "Years")),
            *_columns(bases, groups),
            Column(label="Volatility", unit="percent"),
        ],
        rows=rows,
    )
    return Findings(tables={"returns": table})


def for_horizon(years: Years, ahead: int) -> Findings:
    """The rates at which to compound or to discount over `ahead` years."""
    if ahead > len(years):
        reason = (
            f"Rates for {ahead} years ahead need as many years of returns, and the window has "
            f"{len(years)}. Widen it, or shorten the horizon."
        )
        return Findings(omitted={"horizon": reason})

    def rates(logs: Array) -> dict[str, float]:
        plain = {b: means.premium(b, logs, 0 * logs).value for b in ("arithmetic", "geometric")}
        return plain | horizon.rates(logs, ahead)

    stocks, safe = rates(years.stocks), rates(years.safe)
    gaps = {name: stocks[name] - safe[name] for name in stocks}
    figures = {"Stocks": stocks, years.name_of(years.benchmark).capitalize(): safe, "Premium": gaps}
    if not years.safe.any():
        figures = {"Stocks" if years.benchmark == "none" else "Premium": gaps}
    table = Table(
        title=f"The rate for a horizon of {counted(ahead, 'year')}",
        note="Compounding an estimated mean overstates wealth, and discounting at it overstates "
        "value. These rates correct that, if years are independent. They blend the two means, so "
        "they ignore the basis and are about as uncertain as those means.",
        columns=[*map(Column.text, ("Estimator", "Use it for")), *Column.each("rate", *figures)],
        rows=[
            [*words, *(found[name] for found in figures.values())]
            for name, words in _HORIZON_LABELS.items()
        ],
    )
    headline = {name: gap for name, gap in gaps.items() if name not in BASES}
    return Findings(headline=headline, tables={"horizon": table})
