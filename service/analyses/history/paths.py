"""The window year by year: the growth of a dollar, rolling premiums, and how often stocks won."""

import numpy as np

from data.samples.years import Years
from engine.history import windows
from service.contract.formatting import counted
from service.contract.report import Axis, Findings, Mark, Series
from service.presenting.methods import HISTORICAL_AVERAGE, Method

_LONGEST = 30
_LOOKS = {
    "stocks": Method("Stocks", "ink"),
    "bills": Method("Bills", "green"),
    "bonds": Method("Bonds", "purple"),
    "inflation": Method("Inflation", "grey", "dashed"),
}


def _rivals(years: Years) -> list[str]:
    """The benchmarks that cover the whole window."""
    names = years.known("bills", "bonds", "inflation")
    return [name for name in names if np.isfinite(years.other(name)).all()]


def _growth(years: Years) -> Series:
    logs, money = {"stocks": years.stocks}, "Real" if years.dataset.real else "Nominal"
    if years.dataset.has("total"):
        logs |= {name: years.other(name) for name in _rivals(years)}
    else:
        money = "Relative to bills:"
    return Series(
        title=f"The growth of a dollar from the end of {years.first - 1}",
        note="Or of one unit of the data's currency, with income reinvested and no costs or tax.",
        y_axis=Axis(label=f"{money} value, log scale", logarithmic=True),
        x=years.labels(with_origin=True),
        traces=[
            _LOOKS[name].trace(
                np.exp(np.append(0, values.cumsum())), label=years.name_of(name).capitalize()
            )
            for name, values in logs.items()
        ],
    )


def _rolling(years: Years, basis: str, measure: str, ahead: int) -> Findings:
    lengths = [n for n in dict.fromkeys((ahead, _LONGEST)) if n < len(years)]
    if not lengths:
        reason = f"Rolling averages need more than {ahead} years. Shorten the years ahead."
        return Findings(omitted={"rolling": reason})
    series = Series(
        title=f"Rolling averages over {' and '.join(map(str, lengths))} years",
        note=f"{measure}, over the years up to each date.",
        y_axis=Axis(label="Return" if years.benchmark == "none" else "Premium", unit="rate"),
        x=years.labels()[lengths[0] - 1 :],
        traces=[
            HISTORICAL_AVERAGE.trace(
                windows.rolling(basis, years.stocks, years.safe, n)[lengths[0] - 1 :],
                label=counted(n, "year"),
                style=style,
            )
            for n, style in zip(lengths, ("line", "dotted"), strict=False)
        ],
        marks=[Mark(axis="y", value=0)],
    )
    return Findings(series={"rolling": series})


def _wins(years: Years) -> Series:
    longest, names = min(_LONGEST, len(years) // 2), _rivals(years)
    traces = [
        _LOOKS[name].trace(
            windows.winning_shares(years.stocks - years.other(name), longest),
            label=years.name_of(name).capitalize(),
        )
        for name in names
    ]
    beaten = years.name_of(names[0]) if len(names) == 1 else "each benchmark"
    return Series(
        title=f"How often stocks {f'beat {beaten}' if names else 'gained'}",
        note=f"The windows overlap: the sample holds only {len(years) // longest} separate spans "
        f"of {longest} years. This is a record, and not the odds for the future.",
        x_axis=Axis(label="Years held", unit="count"),
        y_axis=Axis(label="Share of windows", unit="percent"),
        x=list(range(1, longest + 1)),
        traces=traces or [_LOOKS["stocks"].trace(windows.winning_shares(years.stocks, longest))],
    )


def through_time(years: Years, basis: str, measure: str, ahead: int) -> Findings:
    """The three charts of the window year by year."""
    found = Findings(series={"growth": _growth(years), "wins": _wins(years)})
    return found | _rolling(years, basis, measure, ahead)
