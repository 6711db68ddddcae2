"""This module infers whether buybacks are points or a yield, and whether they include dividends."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from data.errors import InputError, quoted
from data.read_options import NO_COLUMN, UNITS
from data.reader.results import Column
from data.spelling import spaced
from data.vendors import generic, vocabulary

_WITH_DIVIDENDS = vocabulary.pattern([generic.BUYBACKS_WITH_DIVIDENDS])
_YIELD = vocabulary.pattern(["yield, yld, pct, percent"])
_HIGHEST = 0.12  # a market's usual cash yield, a year


def buybacks_unit(roles: Mapping[str, Column], units: Mapping[str, str], chosen: str | None) -> str:
    """Return the unit of the buybacks, or ask for it if the heading and sizes leave it open."""
    column, price = roles["buybacks"], roles.get("price")
    heading = spaced(column.name)
    kind = "total-" if _WITH_DIVIDENDS.search(heading) else ""
    says_percent = column.had_percent_signs or "percent" in column.hint.words or "%" in column.name
    is_yield = says_percent or bool(_YIELD.search(heading))
    if chosen:
        is_yield = chosen.endswith(("decimal", "percent"))
    if not is_yield and (price is None or units["price"] != "level"):
        raise _question(column, "needs a price without dividends beside it, unless it is a yield")
    if chosen:
        return chosen
    if not (column.present > 0).any():
        raise _question(column, "has no figure above zero")
    if is_yield or price is None:
        high = np.quantile(column.present[column.present > 0], 0.75)
        if says_percent or 2 * _HIGHEST < high < 100 * _HIGHEST:
            return f"{kind}percent"
        if high < _HIGHEST:
            return f"{kind}decimal"
        raise _question(column, "may be a yield in percent or in decimals")
    return kind + _timing(column, price, units.get("dividends"), bool(kind))


def _timing(column: Column, price: Column, dividends: str | None, is_total: bool) -> str:
    """Return "annual" for twelve-month sums of index points or "period" for payments."""
    paid, prices = column.values[column.values > 0], price.values[price.values > 0]
    days = column.last_days(paid.index)
    level = np.interp(days, price.last_days(prices.index), prices, left=np.nan, right=np.nan)
    share = (paid / level).median()
    a_year = 365 / np.median(np.diff(days)) if len(days) > 1 else column.frequency.per_year
    if not 1e-4 < share < _HIGHEST:
        raise _question(column, f"does not seem to be in the points of {quoted(price.name)}")
    if a_year < 1.5 or "annual" in column.hint.words or share * a_year > _HIGHEST:
        return "annual"
    if "period" in column.hint.words or (is_total and dividends == "period"):
        return "period"
    raise _question(
        column,
        f"gives a yield of {share:.1%} a year if it is a twelve-month sum, and "
        f"{share * a_year:.1%} if it is what was paid each time",
    )


def _question(column: Column, problem: str) -> InputError:
    return InputError(
        f"{quoted(column.name)} {problem}. Choose its unit, or use '{NO_COLUMN}' as the column.",
        "buybacks_unit",
        UNITS["buybacks"],
    )


def on_price_scale(column: Column, quoted_price: Column, price: Column) -> Column:
    """Keep the points since the price's last change of scale, and put them on its new scale."""
    factor = (price.values / quoted_price.values).dropna()
    earlier = price.last_days(factor.index[~np.isclose(factor, factor.iloc[-1])])
    is_later = column.last_days(column.values.index) > earlier.max(initial=-(10**9))
    return replace(column, values=column.values.where(is_later) * factor.iloc[-1])
