"""A quirk is an irregularity of real exports, such as a split or a mistyped year."""

from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass, replace
from random import Random

import numpy as np
import pandas as pd

from validation.exporting.market import days
from validation.exporting.tables import Column, DateFormat, Export, Table, strftime

MOST_FILES = 20
PER_SHARE = ("price", "open", "high", "low", "paid", "d12")
ZONES = ("Europe/Berlin", "Europe/London", "America/New_York", "Asia/Tokyo", "Australia/Sydney")
Change = Callable[[Export, Random], None]
Condition = Callable[[Export], bool]


@dataclass(frozen=True)
class Quirk:
    """A Quirk changes an export in place, and applies only to exports that it `fits`."""

    name: str
    change: Change
    fits: Condition
    claims: frozenset[str]  # what it changes; two quirks that change one thing are never combined


QUIRKS: list[Quirk] = []  # in the order in which they are applied


def quirk(
    name: str, fits: Condition = lambda _: True, claims: str = ""
) -> Callable[[Change], Change]:
    """Return a decorator that adds a change to QUIRKS. The name says what the change does."""

    def register(change: Change) -> Change:
        QUIRKS.append(Quirk(name, change, fits, frozenset(claims.split())))
        return change

    return register


def draw(export: Export, rng: Random) -> list[Quirk]:
    """Draw two to four quirks that fit the export and one another."""
    wanted, chosen = rng.choice((2, 2, 2, 3, 3, 4)), list[Quirk]()
    for candidate in rng.sample(QUIRKS, len(QUIRKS)):
        clashes = any(candidate.claims & other.claims for other in chosen)
        if len(chosen) < wanted and not clashes and candidate.fits(export):
            chosen.append(candidate)
    return sorted(chosen, key=QUIRKS.index)


def _has_days(export: Export) -> bool:
    return export.tables[0].has_days


def _is_security(export: Export) -> bool:
    return export.split_heading is not None


def _is_pair(export: Export) -> bool:
    return set(export.tables[0].columns) == {"date", "price", "index"}


def _has_commas(export: Export) -> bool:
    return export.tables[0].separator == ","


def _second_source(export: Export) -> str | None:
    """Return a column that could have come from another source than the rest of its table."""
    table = export.tables[0]
    keys = (key for key in ("rate", "index", "d12") if table.has(key))
    return next(keys, None) if table.has_days else None


def _inner_period(export: Export, rng: Random) -> int:
    return int(rng.choice(export.market.index[2:-2]))


def _format_days(export: Export, date_format: DateFormat) -> list[Table]:
    tables = [table for table in export.tables if table.has_days]
    for table in tables:
        table.date_format = date_format
    return tables


# The figures


def _rescale(export: Export, keys: tuple[str, ...], factors: np.ndarray) -> None:
    table = export.tables[0]
    for key in filter(table.has, keys):
        table.rows[key] *= factors


def _has_total_return(table: Table) -> bool:
    return table.has("index") or table.has("total")


def _split(export: Export, rng: Random, restated: bool = False) -> tuple[int, float]:
    period, ratio = _inner_period(export, rng), rng.choice((2, 3, 1.5, 10, 0.2))
    if not restated:
        _rescale(export, PER_SHARE, np.where(export.market.index < period, ratio, 1))
        export.allow_rounding(ratio * export.market["price"].min())
    return period, ratio


@quirk("split, with a column", _is_security, "scale names")
def split_with_column(export: Export, rng: Random) -> None:
    table, heading = export.tables[0], str(export.split_heading)
    # Yahoo mostly lists a split beside prices that it has already restated for it.
    period, ratio = _split(export, rng, restated=heading == "Stock Splits" and rng.random() < 0.5)
    at, otherwise = {
        "splitFactor": (ratio, 1),
        "Stock Splits": (ratio, 0),
        "FACPR": (ratio - 1, np.nan),  # CRSP counts the new shares for each old one
    }.get(heading, (ratio, rng.choice((1, np.nan))))
    table.rows["split"] = np.where(table.rows.index == period, at, otherwise)
    table.columns["split"] = Column(heading, 1)


@quirk("split, without a column", _is_security, "scale names")
def split_without_column(export: Export, rng: Random) -> None:
    _split(export, rng)
    export.tables[0].columns.pop("split", None)
    export.provable = _has_total_return(export.tables[0])


@quirk("pence to pounds", _is_security, "scale names")
def pence_to_pounds(export: Export, rng: Random) -> None:
    table = export.tables[0]
    # An adjusted close is in the same money, and may switch with the close.
    both = table.has("index") and "adj" in table.columns["index"].heading.lower()
    both = both and rng.random() < 0.25
    keys = (*PER_SHARE, "index") if both else PER_SHARE
    _rescale(export, keys, np.where(table.rows.index < _inner_period(export, rng), 1, 0.01))
    for key in filter(table.has, keys):
        table.columns[key].decimals += 2
    export.provable = _has_total_return(table) and not both


@quirk(
    "twelve-month dividends once a quarter",
    lambda export: export.per_year == 12 and export.tables[0].has("d12"),
)
def quarterly_dividends(export: Export, rng: Random) -> None:
    table, market = export.tables[0], export.market
    given = market.index % 3 == 2
    for key in filter(table.has, ("d12", "real_d12")):
        table.rows[key] = table.rows[key].where(given)
    known = market["d12"].where(given)
    fillings = (known.ffill(), known.interpolate())
    error = 1.05 * max(np.log(filled / market["d12"]).abs().max() for filled in fillings)
    export.ratio_tolerance += error
    if export.total == "spread_total":
        export.return_tolerance += error * (market["d12"] / market["price"].shift()).max() / 12


@quirk("status flags")
def status_flags(export: Export, rng: Random) -> None:
    key = "rate" if export.tables[-1].has("rate") else "price"
    table = export.tables[-1 if key == "rate" else 0]
    periods = list(table.rows.index)
    for period in rng.sample(periods, rng.randint(1, len(periods) // 8)):
        table.flags[key, period] = rng.choice(("b", "e", "u", "bu"))
    for period in periods[-rng.randint(1, 3) :]:
        table.flags[key, period] = "p"


# What tells two indices apart


@quirk("role in a title", _is_pair, "names rows")
def role_in_title(export: Export, rng: Random) -> None:
    pair = []
    levels = rng.sample([("price", "Price"), ("index", "Gross")], 2)
    for name, (key, level) in zip(("historyIndex", "historyIndex (1)"), levels, strict=True):
        table = deepcopy(export.tables[0])
        index = replace(table.columns[key], heading="WORLD Standard (Large+Mid Cap)")
        table.name, table.columns = name, {"date": Column("Date"), key: index}
        table.above = [[f"Index Level : {level}"], ["Currency : USD"], []]
        pair.append(table)
    export.tables[:1] = pair


@quirk("tickers over two PX_LAST", _is_pair, "names rows")
def ticker_row(export: Export, rng: Random) -> None:
    table = export.tables[0]
    tickers = rng.choice((("SPX", "SPXT"), ("UKX", "TUKXG"), ("SXXP", "SXXGR"), ("DAXK", "DAX")))
    series = rng.sample(list(zip(("price", "index"), tickers, strict=True)), 2)
    own, table.above = table.columns, []
    if rng.random() < 0.5:
        table.columns = {"date": Column("Dates")}
        for key, ticker in series:
            table.columns[key] = replace(own[key], heading=f"{ticker} Index|PX_LAST")
        return
    table.columns, table.rows["gap"] = {}, ""
    for key, ticker in series:  # a block each, with its own dates
        table.columns[f"date of {key}"] = Column(f"{ticker} Index|Date")
        table.columns[key] = replace(own[key], heading="PX_LAST")
        table.columns.setdefault("gap", Column(""))


@quirk("indices told apart by figures", _is_pair, "names")
def nameless_indices(export: Export, rng: Random) -> None:
    table = export.tables[0]
    names = rng.choice((("Series 1", "Series 2"), ("WU001A", "WU018A"), ("Index A", "Index B")))
    series = zip(rng.sample(("price", "index"), 2), names, strict=True)
    renamed = {key: replace(table.columns[key], heading=name) for key, name in series}
    table.columns, table.above = {"date": Column("Date")} | renamed, []


@quirk("blank or zero column")
def empty_column(export: Export, rng: Random) -> None:
    value = rng.choice((0.0, np.nan))
    names = rng.sample(("Dividends", "Yield", "Dividend Yield"), 3)
    for table in export.tables:
        if table is export.tables[0] or table.has("price") or table.has("index"):
            taken = {column.heading.lower().strip("*") for column in table.columns.values()}
            table.rows["empty"] = value
            table.columns["empty"] = Column(next(n for n in names if n.lower() not in taken), 1)


# How dates are written


@quirk("local midnight in UTC", _has_days, "dates year")
def midnight_in_utc(export: Export, rng: Random) -> None:
    zone, bars = rng.choice(ZONES), rng.random() < 0.7
    for table in _format_days(export, lambda day: str(day.tz_localize(zone).tz_convert("UTC"))):
        if bars:  # a monthly bar carries the day on which it opens
            table.rows["date"] = days(table.rows.index, "first")


def _unix(export: Export, rng: Random, per_second: int) -> None:
    heading = rng.choice((None, "timestamp", "time", "t"))
    for table in _format_days(export, lambda day: int(day.timestamp()) * per_second):
        if heading and table.has("date"):
            table.columns["date"].heading = heading


@quirk("Unix seconds", _has_days, "dates year")
def unix_seconds(export: Export, rng: Random) -> None:
    _unix(export, rng, 1)


@quirk("Unix milliseconds", _has_days, "dates year")
def unix_milliseconds(export: Export, rng: Random) -> None:
    _unix(export, rng, 1000)


@quirk("1904 workbook", _has_days, "dates separator digits")
def workbook_1904(export: Export, rng: Random) -> None:
    epoch = pd.Timestamp("1904-01-01")
    for table in _format_days(export, lambda day: (day - epoch).days):
        table.workbook = 1904


@quirk("unquoted comma in dates", lambda e: _has_days(e) and _has_commas(e), "dates separator")
def unquoted_comma(export: Export, rng: Random) -> None:
    for table in _format_days(export, strftime(rng.choice(("%b %d, %Y", "%B %d, %Y")))):
        table.quotes_dates = False


# The rows


def _move_to_own_rows(table: Table, key: str, dates: pd.Series) -> None:
    """Give a column its own dates, with extra rows where they differ, as an outer join does."""
    moved = dates[dates != table.rows["date"].loc[dates.index]]
    extra = pd.DataFrame({"date": moved, key: table.rows[key].loc[moved.index]})
    table.rows.loc[moved.index, key] = np.nan
    table.rows = pd.concat([table.rows, extra]).sort_values("date")


@quirk("two calendars", lambda export: bool(_second_source(export)), "rows")
def two_calendars(export: Export, rng: Random) -> None:
    table = export.tables[0]
    calendar = "trading" if table.rows["date"].dt.is_month_end.all() else "last"
    dates = pd.Series(days(table.rows.index, calendar), table.rows.index)
    _move_to_own_rows(table, str(_second_source(export)), dates)


@quirk("two time stamps", lambda export: bool(_second_source(export)), "rows dates year")
def two_time_stamps(export: Export, rng: Random) -> None:
    table = export.tables[0]
    table.date_format = strftime("%Y-%m-%d %H:%M:%S")
    later = table.rows["date"] + pd.Timedelta(hours=rng.choice((5, 9.5, 16, 17.5)))
    _move_to_own_rows(table, str(_second_source(export)), later)


@quirk("extra rows for dividends", lambda export: export.tables[0].has("paid"), "rows")
def dividend_rows(export: Export, rng: Random) -> None:
    table = export.tables[0]
    paying = table.rows.index[table.rows["paid"] > 0]
    dates = days(paying, "first") + pd.to_timedelta([rng.randint(5, 22) for _ in paying], "D")
    _move_to_own_rows(table, "paid", pd.Series(dates, paying))
    table.rows["paid"] = table.rows["paid"].fillna(rng.choice((0, np.nan)))


@quirk("mistyped year", claims="year")
def mistyped_year(export: Export, rng: Random) -> None:
    rows = export.tables[0].rows
    dates, at = list(rows["date"]), rng.randrange(2, len(rows) - 2)
    dates[at] += pd.DateOffset(years=rng.choice((100, -100) if dates[at].year > 2004 else (100,)))
    rows["date"] = dates


@quirk("newest first")
def newest_first(export: Export, rng: Random) -> None:
    for table in export.tables:
        table.rows = table.rows.iloc[::-1]


# The files


def _few_years(export: Export) -> bool:
    years = (export.market.index // 12).nunique()
    return export.per_year == 12 and years + len(export.tables) <= MOST_FILES


@quirk("yearly files", _few_years)
def yearly_files(export: Export, rng: Random) -> None:
    export.tables[0].yearly = True


@quirk("semicolons and decimal commas", _has_commas, "separator")
def semicolons(export: Export, rng: Random) -> None:
    for table in export.tables:
        table.separator, table.decimal, table.workbook = ";", ",", None


@quirk(
    "thousands separators",
    lambda export: export.tables[0].has("price") and export.market["price"].max() >= 1000,
    "digits",
)
def thousands(export: Export, rng: Random) -> None:
    continental = rng.choice((".", " ", "\N{NO-BREAK SPACE}"))
    for table in export.tables:
        table.thousands, table.workbook = "," if table.decimal == "." else continental, None


@quirk("title and footer")
def title_and_footer(export: Export, rng: Random) -> None:
    titles = ("Historical data", "Market history, 1975 to 2024", "Downloaded on 15/01/2025")
    footers = ("Source: see the notes", "(c) 2025. All rights reserved.", "Last update: 2025-01-15")
    for table in export.tables:
        table.above = [
            *([line] for line in rng.sample(titles, rng.randint(1, 2))),
            [],
            *table.above,
        ]
        table.below = [*table.below, [], *([line] for line in rng.sample(footers, 2))]
