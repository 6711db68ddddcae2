"""Which roles are enough for returns, and for the dividend-price ratio too."""

from collections.abc import Collection


def gives_returns(roles: Collection[str]) -> bool:
    has = set(roles)
    with_dividends = has & {"return", "excess", "total_index"}
    rebuilt = {"price", "dividends"} <= has or ("ratio" in has and has & {"price", "capital_gain"})
    return bool(with_dividends or rebuilt)


def is_complete(roles: Collection[str]) -> bool:
    has = set(roles)
    twins = has & {"return", "total_index", "excess"} and has & {"price", "capital_gain"}
    ratio = "ratio" in has or twins or ("dividends" in has and has & {"price", "total_index"})
    return gives_returns(has) and bool(ratio)
