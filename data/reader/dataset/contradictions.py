"""These checks warn if the columns of returns, prices and dividends disagree."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from data.alerts import CHECK_COLUMNS, Alert, Remedy, grave
from data.dataset import Caveat
from data.errors import InputError, listed, quoted
from data.periods import Frequency, stretches
from data.statistics import correlation


def check_columns(
    given: pd.DataFrame,
    names: dict[str, str],
    units: Mapping[str, str],
    frequency: Frequency,
    dp: pd.Series,
) -> list[Caveat]:
    """Compare the returns, prices and dividends; `given` has a column for each role."""
    # Beside returns with and without dividends, a price may be another index's, and is not used.
    if "price" not in given or ("capital_gain" in given and "dividends" not in given):
        return _check_return_gap(given, names, frequency) + _check_logs(given, names, units)
    gap_caveats = _check_return_gap(given, names, frequency) or _check_income(
        given, names, frequency, dp
    )
    return _check_price(given, names, frequency) + gap_caveats


def _check_income(
    given: pd.DataFrame, names: dict[str, str], frequency: Frequency, dp: pd.Series
) -> list[Caveat]:
    """Warn if returns exceed the price's change by far more or less than the dividends."""
    changes = _changes(given)
    role = next((role for role in ("return", "total_index") if role in changes), None)
    if role is None or "dividends" not in given:
        return []
    yearly = (changes[role] - changes["price"]).rolling(frequency.per_year).sum()
    both = pd.DataFrame({"added": yearly, "paid": np.exp(dp)}).dropna()
    added, paid = both.clip(both.quantile(0.05), both.quantile(0.95), axis=1).mean()
    if not abs(added - paid) > max(0.015, 0.3 * paid):
        return []
    text = (
        f"{quoted(names[role])} earns {added:.1%} a year more than "
        f"{quoted(names['price'])}, but {quoted(names['dividends'])} pays {paid:.1%}. One "
        "of them may be real, another market's, or built wrongly. Choose the columns "
        "yourself."
    )
    return [Caveat(grave(text, CHECK_COLUMNS, code="dividends_contradict_returns"))]


def _check_price(given: pd.DataFrame, names: dict[str, str], frequency: Frequency) -> list[Caveat]:
    """Warn if the price's changes differ from the returns, throughout or in single periods."""
    changes = _changes(given)
    role = next((r for r in ("capital_gain", "return", "total_index") if r in changes), None)
    if role is None:
        return []
    gain, other = changes["price"], changes[role]
    price, name = quoted(names["price"]), quoted(names[role])
    gap = (other - gain).dropna()
    link = correlation(other.rank().to_numpy(), gain.rank().to_numpy())
    if len(gap) > 10 and link < (0.85 if role == "capital_gain" else 0.6):
        text = (
            f"The changes in {price} and the returns from {name} hardly move together. "
            "Check that they describe one market, and that neither is shifted."
        )
        return [Caveat(grave(text, CHECK_COLUMNS, code="price_unrelated_to_returns"))]
    distance = (gap - gap.rolling(61, center=True, min_periods=1).median()).abs()
    spread = distance.rolling(61, center=True, min_periods=1).quantile(0.75)
    floor = {"capital_gain": 0.015, "return": 0.03, "total_index": 0.08}[role]
    odd = distance > np.maximum(10 * spread, floor * np.sqrt(frequency.months))
    runs = stretches(odd.reindex(given.index, fill_value=False))
    # Each of the first few gets its own warning, since only some may touch the sample.
    groups = [[run] for run in runs[:3]] + ([runs[3:]] if len(runs) > 3 else [])
    caveats = []
    for group in groups:
        periods = [period for first, last in group for period in range(first, last + 1)]
        first = periods[0]
        text = (
            f"The price {price} contradicts {name} in "
            f"{listed(map(frequency.label, periods), most=4)}: in {frequency.label(first)} it "
            f"moves by {gain[first]:+.1%}, against a return of {other[first]:+.1%}. Look for a "
            "typo in one of them."
        )
        is_slight = distance[periods].max() < 0.05  # it moves a ratio by that much, and briefly
        alert = Alert(
            text, code="price_contradicts_return", weight="minor" if is_slight else "usual"
        )
        caveats.append(Caveat.about(alert, periods, frequency, is_error=True))
    return caveats


def _check_logs(
    given: pd.DataFrame, names: dict[str, str], units: Mapping[str, str]
) -> list[Caveat]:
    """Warn if returns that were read as simple behave like log returns.

    The change in the log ratio plus the log return is dividend growth, which is smooth. A log
    taken twice leaves −r²/2 in it, so a regression on r²/2 has a slope of −1 instead of 0.
    """
    role = next((role for role in ("return", "excess") if role in given), None)
    if role is None or "ratio" not in given:
        return []
    logs = np.log1p(given[role])
    steps = (
        pd.DataFrame({"y": given["ratio"].diff() + logs, "x": given[role] - logs}).diff().dropna()
    )
    if len(steps) < 20 or not steps["x"].any():
        return []
    x, y = steps["x"], steps["y"]
    slope = (x * y).sum() / (x**2).sum()
    error = np.sqrt(((y - slope * x) ** 2).mean() / (x**2).sum())
    if slope > -4 * error or abs(slope + 1) > 0.35:
        return []
    unit = "log-percent" if units.get(role) == "percent" else "log"
    return [
        Caveat(
            grave(
                f"{quoted(names[role])} is read as simple returns, but it moves with the ratio as "
                "log returns do. If they are logs, set the unit.",
                Remedy("Read them as logs", {f"{role}_unit": unit}),
                code="returns_look_like_logs",
            )
        )
    ]


def _changes(given: pd.DataFrame) -> dict[str, pd.Series]:
    levels = {role: given[role].pct_change() for role in ("price", "total_index") if role in given}
    return levels | {role: given[role] for role in ("return", "capital_gain") if role in given}


def _check_return_gap(
    given: pd.DataFrame, names: dict[str, str], frequency: Frequency
) -> list[Caveat]:
    """Check that the return with dividends exceeds the one without, as dividends would make it."""
    changes = _changes(given)
    if "excess_plus_bills" in given:
        changes["excess"] = given["excess_plus_bills"]
    total = next((role for role in ("return", "total_index", "excess") if role in changes), None)
    gain = next((role for role in ("capital_gain", "price") if role in changes), None)
    if total is None or gain is None:
        return []
    income = (changes[total] - changes[gain]).dropna()
    larger, smaller = quoted(names[total]), quoted(names[gain])
    larger += " plus bills" if total == "excess" else ""
    implied = "dividends" not in given and "ratio" not in given
    if income.clip(*income.quantile([0.01, 0.99])).mean() * frequency.per_year < 0.002:
        text = (
            f"{larger} earns no more than {smaller}. Either they are swapped, or the first leaves "
            "dividends out (as the change in log(price + dividends) does), or the second is "
            "adjusted for them. Choose the columns yourself, or export an unadjusted price."
        )
        if implied:
            raise InputError(text)
        return [Caveat(grave(text, CHECK_COLUMNS, code="return_not_above_price_return"))]
    if implied and (income < -0.002).mean() > 0.05:
        text = (
            f"{larger} often earns less than {smaller}, so the gap between them is not "
            "only dividends. Check that they describe one market, in one currency, on the "
            "same days."
        )
        return [Caveat(grave(text, CHECK_COLUMNS, code="return_often_below_price_return"))]
    return []
