"""These checks warn of likely errors in a sample, and say what to do about each."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from data.alerts import CHECK_COLUMNS, Alert, Remedy, grave
from data.errors import InputError, listed, quoted
from data.periods import Frequency, stretches
from data.statistics import correlation, robust_sd

_ZERO_RATE_YEARS = {*range(1932, 1943), *range(1999, 2024)}  # when rates did round to zero


def _periods(flags: pd.Series, frequency: Frequency) -> str:
    return listed((frequency.label(period) for period in flags.index[flags]), most=4)


def require_variation(series: Mapping[str, pd.Series], span: str) -> None:
    """Raise InputError if any of the named series is constant."""
    for name, values in series.items():
        if values.max() - values.min() < 1e-10:
            raise InputError(
                f"From {span}, {name} is constant, so nothing can be estimated. Check that the "
                "right column was chosen, and that it is filled in."
            )


def check_returns(log_returns: pd.Series, frequency: Frequency) -> list[Alert]:
    """Warn of implausible returns, outliers, runs of zeros and averaged prices."""
    values, per_year = log_returns.to_numpy(), frequency.per_year
    warnings: list[Alert] = []
    spread = robust_sd(values)
    volatility, mean = spread * np.sqrt(per_year), np.median(values) * per_year
    if not 0.03 < volatility < 0.8 or abs(mean) > 0.4:
        text = (
            f"A typical return of {mean:.1%} a year with a volatility of {volatility:.1%} is "
            "implausible for stocks. Check the units of the returns and the benchmark: percent "
            "or decimal, and a year or a period."
        )
        warnings.append(grave(text, CHECK_COLUMNS, code="returns_implausible"))
    distance = (log_returns - np.median(values)).abs()
    # A large move among others, as in 1932, is real. One that stands alone may be a typo.
    nearby = distance.rolling(13, center=True, min_periods=1).quantile(0.75)
    outliers = distance > (8 if per_year == 12 else 6) * np.maximum(spread, nearby)
    # One wrong price makes a large return that the next one reverses.
    following = log_returns.shift(-1)
    leap = (log_returns - following).abs() / 2
    calm = np.maximum(spread, 1.5 * distance.rolling(25, center=True, min_periods=1).median())
    outliers |= (leap > 4.5 * calm) & ((log_returns + following).abs() < leap / 2)
    if spread > 0 and outliers.any():
        worst = distance[outliers].idxmax()
        text = (
            f"The return is an outlier in {_periods(outliers, frequency)} "
            f"({np.expm1(log_returns[worst]):+,.0%} in {frequency.label(worst)}). Look for a "
            "typo, a stock split or hyperinflation, and correct it or move the sample."
        )
        warnings.append(grave(text, code="return_outlier"))
    for first, last in stretches(log_returns == 0):
        if last - first >= 2:
            text = (
                f"Returns are exactly zero from {frequency.span(first, last)}. If zero stands "
                "for missing there, empty those cells or move the sample."
            )
            warnings.append(grave(text, code="returns_exactly_zero"))
            break
    persistence = correlation(values[1:], values[:-1])
    if per_year == 12 and persistence > max(0.17, 2.5 / np.sqrt(len(values))):
        text = (
            f"Returns have an autocorrelation of {persistence:.2f}, typical of prices that are "
            "monthly averages (or of thinly traded stocks). That understates volatility and "
            "can look like predictability. Use month-end prices if you have them."
        )
        warnings.append(Alert(text, code="returns_autocorrelated"))
    return warnings


def check_ratio(log_returns: pd.Series, dp: pd.Series, frequency: Frequency) -> list[Alert]:
    """Warn of an implausible, mistimed or jumping ratio. `dp` starts a period before returns."""
    warnings: list[Alert] = []
    typical = float(np.exp(dp.median()))
    if not 0.005 < typical < 0.12:
        text = (
            f"A typical dividend yield of {typical:.2%} a year is implausible. Check the unit "
            "of the ratio or the dividends: they should cover twelve months, and count once."
        )
        warnings.append(grave(text, CHECK_COLUMNS, code="dividend_yield_implausible"))
    implausible = len(warnings)
    change, returns = dp.diff().iloc[1:], log_returns.to_numpy()
    steps = change.to_numpy()
    same = correlation(returns, steps)
    if correlation(returns[:-1], steps[1:]) < min(-0.5, same - 0.2):
        warnings.append(
            grave(
                "The dividend-price ratio reacts to each return one period late, so it seems to be "
                "lagged already (or set beside the next period's return, or built on last period's "
                "price), and would be lagged twice. Mark it as already lagged.",
                Remedy("Mark it as lagged", {"ratio_timing": "lagged"}),
                code="ratio_already_lagged",
            )
        )
    elif correlation(returns[1:], steps[:-1]) < min(-0.5, same - 0.2):
        text = (
            "The dividend-price ratio moves one period before the returns, so it would seem to "
            "predict them. Put each return on the row of the period in which it was earned, "
            "beside the ratio at that period's end."
        )
        warnings.append(grave(text, code="ratio_leads_returns"))
    elif same > 0.5:
        warnings.append(
            grave(
                "The dividend-price ratio rises with returns, so it seems to be upside down. Set "
                "its unit to P/D or log of P/D.",
                Remedy("Read it as P/D", {"ratio_unit": "inverse"}),
                Remedy("Read it as log of P/D", {"ratio_unit": "log-inverse"}),
                code="ratio_inverted",
            )
        )
    mistimed = len(warnings) > implausible
    growth = change + log_returns
    jumps = (growth - growth.median()).abs() > max(
        0.25 * frequency.months**0.5, 10 * robust_sd(growth.to_numpy())
    )
    if jumps.any() and not mistimed:
        text = (
            f"Twelve-month dividends jump in {_periods(jumps, frequency)}. Look for a typo, a "
            "change of unit, a special dividend, or a fund's capital-gain payouts, which pass "
            "for dividends. Correct them, or move the sample."
        )
        warnings.append(Alert(text, code="dividends_jump"))
    return warnings


def check_predictor(name: str, log_returns: pd.Series, values: pd.Series) -> list[Alert]:
    """Warn if a predictor follows the previous return so closely that it seems lagged already."""
    steps, returns = np.diff(values.to_numpy()), log_returns.to_numpy()
    late, same = abs(correlation(returns[:-1], steps[1:])), abs(correlation(returns, steps))
    if name != "dy" and late > max(0.6, same + 0.2):
        text = (
            f"{quoted(name)} reacts to each return one period late, so it seems to be lagged "
            "already, and would be lagged twice. Put each value on the row of its own period."
        )
        return [grave(text, code="predictor_already_lagged")]
    return []


def check_benchmark(name: str, rate: pd.Series, frequency: Frequency) -> list[Alert]:
    """Warn of an implausible benchmark, outliers in bills, and runs of zeros."""
    annual = float(rate.median()) * frequency.per_year
    if annual > 0.25:
        text = (
            f"The {name} earn a typical {annual:.0%} a year, which is implausible. Check "
            "their unit: a yield a year must not be taken for a return a period, nor percent "
            "for decimal."
        )
        return [grave(text, CHECK_COLUMNS, code="benchmark_implausible")]
    usual = rate.rolling(7, center=True, min_periods=1).median()
    spikes = (rate - usual).abs() * frequency.per_year > 0.2
    if name == "bills" and spikes.any():
        text = f"The bill return is an outlier in {_periods(spikes, frequency)}. Look for a typo."
        return [Alert(text, code="bill_return_outlier")]
    for first, last in stretches(rate == 0):
        years = {first // frequency.per_year, last // frequency.per_year}
        if last - first >= max(frequency.per_year, 2) and not years <= _ZERO_RATE_YEARS:
            text = (
                f"The {name} earn exactly zero from {frequency.span(first, last)}. If zero "
                "stands for missing there, empty those cells or move the sample."
            )
            return [Alert(text, code="benchmark_exactly_zero")]
    return []
