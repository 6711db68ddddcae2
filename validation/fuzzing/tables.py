"""This module generates tables of a simulated market, and makes random changes to their cells."""

import calendar
import datetime as dt
import math
from collections.abc import Callable
from itertools import zip_longest
from random import Random

from validation.fuzzing import values
from validation.fuzzing.containers import Rows

_SHAPES = (
    {"Return": "total", "dp": "ratio", "RF": "bills"},
    {"Price": "price", "D12": "d12", "E12": "earnings", "tbl": "yield", "CPI": "cpi"},
    {"Price": "price", "Dividends": "paid", "Bond yield": "yield"},
    {"ret": "total", "retx": "gain", "Inflation": "bills"},
    {"Close": "price", "Adj Close": "index"},
    {"Adj Close": "index", "Dividends": "paid"},
    {"Mkt-RF": "total", "RF": "bills", "Dividend yield": "ratio"},
    {"Index": "price", "D12": "d12", "CRSP_SPvw": "total", "Rfree": "bills", "lty": "yield"},
    {"UK return": "total", "UK dp": "ratio", "US return": "gain", "US dp": "ratio"},
    {"Price return": "gain", "Income return": "bills"},
    {"Real price": "price", "Real dividends": "d12", "CPI": "cpi"},
    {"a": "total", "b": "gain", "c": "ratio"},
    {"Bills": "bills"},
)
_DATE_FORMS = ("%Y-%m-%d", "%Y-%m-%d", "%d.%m.%Y", "%m/%d/%y", "%Y%m%d", "serial")
_MONTH_FORMS = ("%Y-%m", "%Y%m", "%Y.%m", "%b %Y")


def _dates(rng: Random, per_year: int, count: int) -> list[str]:
    year = rng.choice((1950, 1950, 1950, 1950, 1990, 1871, 1600, 2100))
    if per_year > 12:
        days = [dt.date(year, 1, 1) + dt.timedelta(n * (365 // per_year)) for n in range(count)]
    else:
        ends = (divmod(12 * year + (n + 1) * 12 // per_year - 1, 12) for n in range(count))
        days = [dt.date(y, m + 1, calendar.monthrange(y, m + 1)[1]) for y, m in ends]
    months, years = _MONTH_FORMS if per_year <= 12 else (), ("%Y",) * 5 if per_year == 1 else ()
    form = rng.choice(_DATE_FORMS + months + years)
    if form == "serial":
        return [str((day - dt.date(1899, 12, 30)).days) for day in days]
    return [day.strftime(form) for day in days]


def _market(rng: Random, per_year: int, count: int) -> list[dict[str, float]]:
    rows, pull, paid, price, index = [], 0.0, 20 / per_year, 600.0, 100.0
    for n in range(count):
        pull = 0.8 ** (1 / per_year) * pull + rng.gauss(0, 0.15 / per_year**0.5)
        paid *= math.exp(rng.gauss(0.05 / per_year, 0.02 / per_year**0.5))
        before, price = price, paid * per_year * 30 * math.exp(pull)
        index *= (price + paid) / before
        rate = 0.05 + 0.02 * math.sin(n / per_year)
        rows.append(
            {"price": price, "paid": paid, "d12": paid * per_year, "index": index}
            | {"total": (price + paid) / before - 1, "gain": price / before - 1}
            | {"ratio": paid * per_year / price, "yield": rate, "bills": rate / per_year}
            | {"earnings": price * rng.uniform(0.04, 0.08), "cpi": 50 * 1.03 ** (n / per_year)}
        )
    return rows


def table(rng: Random) -> Rows:
    """Generate a valid table, in one of the layouts that the reader knows."""
    per_year = rng.choice((1, 1, 2, 4, 12, 12, 12, 52, 252))
    count = rng.choice((3, 17, 26, 40, 70, 70, 150, 150, 400)) if per_year <= 12 else 4 * per_year
    shape, dates = rng.choice(_SHAPES), _dates(rng, per_year, count)

    def body(*key: str) -> Rows:
        rows = zip(dates, _market(rng, per_year, count), strict=True)
        return [[date, *key, *(f"{row[n]:.6g}" for n in shape.values())] for date, row in rows]

    layout = rng.random()
    if layout < 0.12:
        return [["Date", "Country", *shape], *body("UK"), *body("US"), *body("JP")]
    rows = [["Date", *shape], *body()]
    if layout < 0.16:
        long = ([row[0], *pair] for row in rows[1:] for pair in zip(shape, row[1:], strict=True))
        return [["Date", "Variable", "Value"], *long]
    if layout < 0.2:
        cells = [row[1] for row in rows[1:]]
        years = ([str(1950 + n // 12), *cells[n : n + 12]] for n in range(0, count, 12))
        return [["Total return"], ["Year", *calendar.month_abbr[1:]], *years]
    if layout < 0.24:
        parts = ([str(1950 + n // 12), str(n % 12 + 1), *r[1:]] for n, r in enumerate(rows[1:]))
        return [["Year", "Month", *shape], *parts]
    return rows


def _span(rng: Random, rows: Rows) -> slice:
    start = rng.choice((1, 1, rng.randrange(len(rows))))
    return slice(start, rng.choice((None, None, -1, start + 1, start + rng.randrange(40))))


def _cell(rng: Random, rows: Rows) -> None:
    if row := rows[rng.choice((0, -1, *rng.choices(range(len(rows)), k=4)))]:
        row[rng.randrange(len(row))] = rng.choice(rng.choice((values.ANY, values.NUMBERS)))


def _date(rng: Random, rows: Rows) -> None:
    rng.choice(rows)[:1] = [rng.choice(values.DATES)]


def _heading(rng: Random, rows: Rows) -> None:
    place = rng.randrange(len(rows[0]) + 1)
    rows[0][place : place + 1] = [rng.choice(rng.choice((values.HEADINGS,) * 3 + (values.ANY,)))]


def _column(rng: Random, rows: Rows) -> None:
    """Make a stretch of one column constant, scaled, a trend or sparse."""
    place = rng.randrange(rng.random() < 0.9, max(len(rows[-1]), 2))  # seldom the dates
    constant = rng.choice(values.NUMBERS)[:40]
    factor = rng.choice((-1, 100, 0.01, 1e4, 1e-12, 1e-200, 1e15, 1e90))
    changes: tuple[Callable[[int, str], object], ...] = (
        lambda n, cell: constant,
        lambda n, cell: "",
        lambda n, cell: float(cell) * factor,
        lambda n, cell: float(cell) + factor,
        lambda n, cell: round(float(cell), 1),
        lambda n, cell: n * factor,
        lambda n, cell: 0.03 * 1.01**n,
        lambda n, cell: 0.02 + 0.01 * (n % 2),
        lambda n, cell: cell if n % 3 == 0 else "",
        lambda n, cell: constant if n % 2 else cell,
    )
    change = rng.choice(changes)
    for n, row in enumerate(rows[_span(rng, rows)]):
        try:
            row[place] = str(change(n, row[place]))
        except (IndexError, ValueError, OverflowError):
            continue


def _copy_column(rng: Random, rows: Rows) -> None:
    place = rng.randrange(len(rows[-1]) + 1)
    for row in rows:
        row += row[place : place + 1]
    rows[0][-1:] = [rng.choice(values.HEADINGS)]


def _drop_column(rng: Random, rows: Rows) -> None:
    place = rng.randrange(len(rows[-1]) + 1)
    for row in rows[rng.choice((slice(None), _span(rng, rows)))]:
        del row[place : place + 1]


def _rows(rng: Random, rows: Rows) -> None:
    span = _span(rng, rows)
    some = [list(row) for row in rows[span]]
    odd = [rng.choice(values.ANY + values.HEADINGS) for _ in range(rng.randrange(5))]
    shuffled = rng.sample(some, len(some))
    rows[span] = rng.choice(([], some[::-1], some[::2], some * 2, shuffled, [odd, *some]))


def _layout(rng: Random, rows: Rows) -> None:
    other = table(rng)
    layouts: tuple[Callable[[], Rows], ...] = (
        lambda: [list(column) for column in zip_longest(*rows, fillvalue="")],
        lambda: [*rows, [], *other],
        lambda: [[*a, "", *b] for a, b in zip(rows, other, strict=False)],
        lambda: [[*a, *b[1:]] for a, b in zip(rows, other, strict=False)],
        lambda: [other[0], *rows],
        lambda: rows[1:] or rows,
    )
    rows[:] = rng.choice(layouts)() or rows


_CHANGES = (
    *[_cell, _column, _column] * 2,
    _date,
    _heading,
    _copy_column,
    _drop_column,
    _rows,
    _layout,
)


def changed(rng: Random, rows: Rows) -> Rows:
    """Return a copy of the rows with up to five random changes."""
    rows = [list(row) for row in rows]
    for _ in range(rng.choice((0, 1, 1, 1, 1, 2, 2, 3, 5))):
        rng.choice(_CHANGES)(rng, rows)
        rows = rows or [[]]
    return rows


def odd_figures(rng: Random) -> Rows:
    """Generate a table that is easy to read, so that its odd figures reach the estimators."""
    per_year = rng.choice((1, 1, 4, 12))
    count = per_year * rng.choice((3, 17, 25, 35, 45, 70)) + 1
    shape = rng.choice(_SHAPES[:3] + _SHAPES[6:8])
    months = (divmod((n + 1) * 12 // per_year - 1, 12) for n in range(count))
    rows = [["Date", *shape]] + [
        [f"{1940 + year}-{month + 1:02d}-28", *(f"{row[name]:.12g}" for name in shape.values())]
        for (year, month), row in zip(months, _market(rng, per_year, count), strict=True)
    ]
    for _ in range(rng.choice((1, 1, 2, 3))):
        rng.choice((_column, _column, _column, _copy_column))(rng, rows)
    return rows
