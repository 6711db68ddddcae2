"""A made-up market, and the means to write it as a file and read it back."""

import io
import zipfile

import numpy as np
import pandas as pd
import pytest

from data.errors import InputError
from data.files import File
from data.read_options import ReadOptions
from data.reader.pipeline import understand
from data.samples.sample import make_sample


def market(periods=360, per_year=12, seed=0):
    """Consistent figures from 1980 on, dated at each period's end."""
    rng = np.random.default_rng(seed)
    step = {12: "ME", 4: "QE", 2: "2QE", 1: "YE"}[per_year]
    dates = pd.date_range(f"1980-{12 // per_year}-28", periods=periods, freq=step)
    pull = np.zeros(periods)
    for t in range(1, periods):
        pull[t] = 0.8 ** (1 / per_year) * pull[t - 1] + rng.normal(0, 0.15 / per_year**0.5)
    growth = rng.normal(0.05 / per_year, 0.01 / per_year**0.5, periods)
    paid = pd.Series(20 / per_year * np.exp(growth.cumsum()), dates)
    price = paid * per_year * 30 * np.exp(pull)
    total = (price + paid) / price.shift() - 1
    bill_yield = pd.Series(0.05 + 0.02 * np.sin(np.arange(periods) / per_year), dates)
    columns = {
        "price": price,
        "paid": paid,
        "d12": paid.rolling(per_year).sum(),
        "total": total,
        "gain": price.pct_change(),
        "index": 100 * (1 + total.fillna(0)).cumprod(),
        "ratio": paid.rolling(per_year).sum() / price,
        "bill_yield": bill_yield,
        "bills": bill_yield.shift() / per_year,
        "inflation": rng.normal(0.03 / per_year, 0.01 / per_year**0.5, periods),
    }
    return pd.DataFrame(columns).rename_axis("Date")


def daily_market(years=12, seed=0):
    """Closes in cents, quarterly dividends, and the close as a vendor adjusts it."""
    rng = np.random.default_rng(seed)
    days = pd.bdate_range("1990-01-01", f"{1989 + years}-12-31", name="Date")
    drop = np.where(np.arange(len(days)) % 65 == 50, 0.006, 0.0)
    price = pd.Series(200 * np.exp((rng.normal(3e-4, 0.008, len(days)) - drop).cumsum()), days)
    price = price.round(2)
    paid = (drop * price.shift()).round(3).fillna(0)
    factors = (1 - paid / price.shift()).shift(-1).fillna(1)[::-1].cumprod()[::-1]
    return pd.DataFrame({"Close": price, "Adj Close": price * factors, "Dividends": paid})


def table(source, **columns):
    """Columns of the market under other names: `table(m, ret="total")`."""
    return pd.DataFrame({name: source[own] for name, own in columns.items()})


def simple(source):
    """The market as total returns, the dividend-price ratio and bill returns."""
    return table(source, ret="total", dp="ratio", rf="bills")


def as_file(content, name="data.csv"):
    """A File from a table, text or bytes."""
    if isinstance(content, File):
        return content
    if isinstance(content, pd.DataFrame):
        content = content.to_csv()
    return File(name, content.encode() if isinstance(content, str) else content)


def zipped(**members):
    """A zip with a CSV file for each keyword."""
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(f"{name}.csv", as_file(member).content)
    return File("data.zip", content.getvalue())


def workbook(**sheets):
    """A workbook with a sheet for each keyword."""
    content = io.BytesIO()
    with pd.ExcelWriter(content) as writer:
        for name, frame in sheets.items():
            frame.to_excel(writer, sheet_name=name)
    return File("data.xlsx", content.getvalue())


def read(*contents, **options):
    """The Dataset that the reader makes of the contents."""
    files = tuple(as_file(content, f"file{n}.csv") for n, content in enumerate(contents, 1))
    return understand(files, ReadOptions(**options)).dataset


def sample(*contents, **options):
    """The Sample of the contents. Each option goes to the reader or to `make_sample`."""
    reading = {
        name: options.pop(name) for name in list(options) if name in ReadOptions.model_fields
    }
    return make_sample(read(*contents, **reading), **options)


def refusal(*contents, **options):
    """The InputError that making the sample raises."""
    with pytest.raises(InputError) as caught:
        sample(*contents, **options)
    return caught.value


def assert_matches(found, truth, bills=True, tolerance=1e-9):
    """The sample holds the market's log excess returns and ratios, from its first full year on."""
    r = np.log1p(truth["total"]) - (np.log1p(truth["bills"]) if bills else 0)
    x = np.log(truth["ratio"])
    assert len(found.r) >= x.count() - 2
    assert found.last // found.frequency.per_year == truth.index[-1].year
    np.testing.assert_allclose(found.r, r.iloc[-len(found.r) :], atol=tolerance)
    np.testing.assert_allclose(found.x, x.iloc[-len(found.x) :], atol=10 * tolerance)
