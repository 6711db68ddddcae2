"""A table of several assets' returns, and of a sum invested in each, holds no dividends."""

import numpy as np
import pytest

from data.files import File
from data.read_options import ReadOptions
from data.reader.pipeline import understand
from tests.support.market import market


@pytest.mark.parametrize("with_their_returns", [True, False])
def test_another_assets_value_is_neither_price_nor_dividends(with_their_returns):
    stocks, rng = market(90, per_year=1), np.random.default_rng(3)
    small, calm = rng.normal(0.09, 0.25, 90), rng.normal(0.06, 0.01, 90)
    table = stocks[["total"]].set_axis(["Stocks (includes dividends)"], axis=1)
    if with_their_returns:
        table = table.assign(**{"Gold": small, "T-bill return": calm})
    table = table.assign(A=3000 * (1 + small).cumprod(), B=100 * (1 + calm).cumprod())
    found = understand((File("assets.csv", table.to_csv().encode()),), ReadOptions())
    assert not {"price", "dividends"} & set(found.roles)
    np.testing.assert_allclose(found.dataset.frame["total"].dropna(), stocks["total"].dropna())
