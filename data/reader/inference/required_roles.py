"""These functions say which sets of roles are enough to build a Dataset."""

from collections.abc import Collection


def gives_returns(roles: Collection[str]) -> bool:
    """Return whether these roles are enough to compute returns with dividends."""
    has = set(roles)
    with_dividends = has & {"return", "excess", "total_index"}
    rebuilt = {"price", "dividends"} <= has or ("ratio" in has and has & {"price", "capital_gain"})
    return bool(with_dividends or rebuilt)


def is_complete(roles: Collection[str]) -> bool:
    """Return whether these roles give both returns and the dividend-price ratio."""
    has = set(roles)
    both_returns = has & {"return", "total_index", "excess"} and has & {"price", "capital_gain"}
    ratio = (
        "ratio" in has or both_returns or ("dividends" in has and has & {"price", "total_index"})
    )
    return gives_returns(has) and bool(ratio)
