"""This module infers if dividends are payments or annual sums, and if the price includes them."""

from collections.abc import Mapping

import numpy as np

from data.alerts import Alert, Remedy
from data.errors import InputError, quoted
from data.periods import Frequency
from data.read_options import UNITS
from data.reader.results import Column
from data.reader.units.infer import log_returns

_PLAUSIBLE = (0.008, 0.09)  # a market's dividend yield
_HIGHEST = 0.15  # that of any one stock or fund
_LUMPY = 0.08  # a typical log change above this marks payments, since sums are smoother


def _gaps(dividends: Column) -> np.ndarray:
    """Return the number of rows from each dividend to the next, capped at a year."""
    per_year = dividends.frequency.per_year
    steps = np.diff(dividends.values.index[dividends.values > 0])
    return np.minimum(steps * (per_year / 365 if per_year > 12 else 1), per_year)


def is_sparse(dividends: Column) -> bool:
    """Return whether many periods have a missing or zero dividend."""
    gaps = _gaps(dividends)
    return not len(gaps) or bool(gaps.mean() > 1 / 0.6)


def dividends_unit(
    roles: Mapping[str, Column], units: Mapping[str, str], warnings: list[Alert]
) -> str:
    """Return "annual" for twelve-month sums or "period" for payments, or ask which it is."""
    column, price = roles["dividends"], roles.get("price") or roles.get("total_index")
    per_year, sparse = column.frequency.per_year, is_sparse(column)
    if price is None or (not sparse and (per_year == 1 or column.hint.unit == "annual")):
        return "annual"
    if sparse and (per_year == 1 or len(_gaps(column)) < 3 or "price" not in roles):
        return "period"
    yields = _yields(column, price, sparse)
    if np.isnan(yields["annual"]) and sparse:
        return "period"
    plausible = [unit for unit, value in yields.items() if _PLAUSIBLE[0] < value < _PLAUSIBLE[1]]
    stated = [unit for unit in yields if unit in (*column.hint.words, column.hint.unit)]
    if sparse and _are_payments(column, yields, stated):
        return "period"
    if len(plausible) == 1 or len(stated) == 1:
        unit = (plausible if len(plausible) == 1 else stated)[0]
    elif not (unit := _by_income(roles, units, yields)):
        raise _question(
            column, yields, "each time" if sparse else f"in each {column.frequency.noun}"
        )
    if sparse and unit == "annual":
        warnings.append(
            Alert(
                f"{quoted(column.name)} is read as twelve-month sums, each standing until the "
                f"next: a yield of {yields['annual']:.1%}, where payments would give "
                f"{yields['period']:.1%}. Set its unit yourself if that is wrong.",
                Remedy("Read them as payments", {"dividends_unit": "period"}),
                code="dividends_read_as_twelve_month_sums",
            )
        )
    return unit


def _yields(column: Column, price: Column, sparse: bool) -> dict[str, float]:
    """Return the typical yearly yield that each of the two units would imply."""
    if not sparse:
        ratios = (column.sampled("last") / price.sampled("last")).replace([0, np.inf], np.nan)
        return {"annual": ratios.median(), "period": ratios.median() * column.frequency.per_year}
    paid, prices = column.values[column.values > 0], price.values[price.values > 0]
    days, known = column.last_days(paid.index), price.last_days(prices.index)
    ratios = paid / np.interp(days, known, prices, left=np.nan, right=np.nan)
    a_year = column.frequency.per_year / _gaps(column).mean()
    typical = ratios.clip(upper=ratios.quantile(0.9)).mean()
    return {"annual": ratios.median(), "period": typical * a_year}


def _are_payments(column: Column, yields: dict[str, float], stated: list[str]) -> bool:
    """Return whether sparse dividends look like payments, by their zeros, dates or uneven sizes."""
    paid = column.values[column.values > 0]
    between = column.values.loc[paid.index[0] : paid.index[-1]]
    has_zeros = (between == 0).sum() > 0.3 * len(paid)
    if (
        yields["period"] < 1.2 * yields["annual"]
    ):  # once a year: the two units differ only in timing
        return has_zeros or column.on_payment_dates or "annual" not in stated
    if stated == ["annual"] or yields["period"] > _HIGHEST:
        return False
    is_lumpy = np.log(paid).diff().abs().median() > _LUMPY
    return has_zeros or column.on_payment_dates or is_lumpy or yields["annual"] < _PLAUSIBLE[0]


def _by_income(
    roles: Mapping[str, Column], units: Mapping[str, str], yields: dict[str, float]
) -> str:
    """Return the unit that agrees with what a total return adds to the price's change, or ""."""
    if "price" not in roles:
        return ""
    price, total = roles["price"], roles.get("total_index") or roles.get("return")
    if total is None or total.frequency.sampled is not price.frequency.sampled:
        return ""
    if "total_index" in roles:
        returns = np.log(total.sampled("last")).diff()
    else:
        returns = total.sampled("strict-sum", log_returns(total.values, units["return"]))
    per_year = price.frequency.sampled.per_year
    income = (returns - np.log(price.sampled("last")).diff()).rolling(per_year).sum().median()
    close = [unit for unit, value in yields.items() if 0.7 < income / value < 1.4]
    return close[0] if len(close) == 1 else ""


def _question(column: Column, yields: dict[str, float], each: str) -> InputError:
    if np.isnan(yields["annual"]):
        text = f"{quoted(column.name)} may hold twelve-month sums, or the dividends as paid."
    else:
        text = (
            f"{quoted(column.name)} gives a dividend yield of {yields['annual']:.1%} a year if it "
            f"is a twelve-month sum, and {yields['period']:.1%} if it is what was paid {each}."
        )
    return InputError(f"{text} Which is it?", "dividends_unit", UNITS["dividends"])


def price_unit(price: Column, dividends: Column) -> str:
    """Return "adjusted" if prices already include the dividends beside them, or else "level".

    An unadjusted price drops by the dividend on the day that it goes ex, and an adjusted one
    does not. Adjusting also moves earlier prices off the grid of cents that the last ones keep.
    """
    values = price.values.dropna()
    on_cents = np.abs(values * 100 - (values * 100).round()) < 0.01 + values * 2e-5
    if not is_sparse(dividends):
        return "level"
    if not price.frequency is dividends.frequency is Frequency.daily:
        # The drop cannot be seen between month ends, but a quoted close is in cents.
        if "close" in price.name.lower() and on_cents.mean() < 0.3:
            raise _adjustment_question(price, dividends)
        return "level"
    gain = values.pct_change()
    paid = (dividends.values.reindex(values.index).fillna(0) / values.shift()).dropna()
    days = paid[paid > 0]
    if len(days) < 4:
        return "level"
    surprise = (gain[days.index] - gain.mean()).clip(-4 * gain.std(), 4 * gain.std())
    # Log-likelihood ratio of no drop against a drop of the whole dividend.
    evidence = float((days * surprise + days**2 / 2).sum() / max(gain.var(), 1e-12))
    before_last = on_cents[on_cents.index < days.index[-1]]
    if before_last.mean() > 0.9:
        return "level"
    if (
        before_last.mean() < 0.2
        and on_cents[on_cents.index >= days.index[-1]].iloc[1:].mean() > 0.9
    ):
        evidence += 4
    if abs(evidence) > 4:
        return "adjusted" if evidence > 0 else "level"
    raise _adjustment_question(price, dividends)


def _adjustment_question(price: Column, dividends: Column) -> InputError:
    return InputError(
        f"{quoted(price.name)} may be adjusted for dividends already, and adding "
        f"{quoted(dividends.name)} would then count them twice. Is it?",
        "price_unit",
        UNITS["price"],
    )
