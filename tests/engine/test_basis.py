import numpy as np
import pytest

from engine.basis import Conversion


@pytest.fixture(scope="module")
def years():
    """Log returns of stocks over a safe rate of 4%, and those of the safe asset."""
    excess = np.random.default_rng(1).normal(0.05, 0.18, 2_000_000)
    return excess, np.full(excess.size, 0.04)


def test_each_basis_is_the_average_that_it_names(years):
    excess, safe = years
    stocks, bills = np.expm1(excess + safe), np.expm1(safe)
    compound = np.expm1(np.log1p(stocks).mean())
    wanted = {"arithmetic": stocks.mean(), "geometric": compound, "log": np.log1p(stocks).mean()}
    for basis, total in wanted.items():
        conversion = Conversion.of(basis, excess, safe, 1)
        assert conversion.risk_free == pytest.approx(safe[0] if basis == "log" else bills[0])
        assert conversion.risk_free + conversion.premium(excess.mean()) == pytest.approx(
            total, abs=2e-5
        )


def test_months_give_the_same_yearly_moments(years):
    months = np.random.default_rng(2).normal(0.05 / 12, 0.18 / 12**0.5, 2_400_000)
    monthly = Conversion.of("arithmetic", months, np.full(12, 0.04 / 12), 12)
    assert monthly.premium(0.05) == pytest.approx(
        Conversion.of("arithmetic", *years, 1).premium(0.05), abs=1e-4
    )
