"""The current US set: Goyal and Welch's history, carried to the last month by other publishers."""

import csv
import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby

import numpy as np
import pandas as pd

from data.files import File
from data.origins import catalogue
from data.periods import Frequency, last_day, months_closed_by, months_of
from data.provenance import AVERAGE, LEVEL, Provenance, Span, Splice, Status

CASH = "Dividends + Buybacks"
# The figures that are carried on, by Goyal and Welch's heading. Their other predictors stop.
FIGURES = {
    "Index": LEVEL,
    "CRSP_SPvw": "Stock return",
    "D12": "Dividends",
    "E12": "Earnings",
    CASH: "Dividends and buybacks",
    "lty": "Bond yield",
    "ltr": "Bond return",
    "tbl": "Bill yield",
    "Rfree": "Bill return",
    "infl": "Inflation",
    "BAA": "Baa yield",
}
# The median distance that a source may lie from the history: a share, or a difference of rates.
_SHARES = {"Index": 0.01, "D12": 0.03, "E12": 0.10}
_DIFFERENCES = {"lty": 0.0075, "tbl": 0.0025, "BAA": 0.0025, "infl": 0.005}
_AVERAGE_SHARE = 0.03  # between a month's average price and the mean of the closes around it
_LATER_SHARE = 0.15  # the same in the worst later month; October 2008 had 10.2%
_OVERLAP_MONTHS = 12
_MOST_CARRIED_MONTHS = 24  # of dividends, past which the set stops
_BUNDLED_HEADINGS = {
    "price": "Index",
    "dividends_12m": "D12",
    "earnings_12m": "E12",
    "long_yield": "lty",
    "bill_return": "Rfree",
    "aaa": "AAA",
    "baa": "BAA",
}
_NOTHING = pd.Series(index=pd.Index([], dtype=int), dtype=float)


@dataclass(frozen=True, eq=False)
class _Offer:
    """One source's values of a figure, by month."""

    source: str
    values: pd.Series
    note: str = ""
    provisional: int = 0  # how many of its last months may still be revised
    comparable: pd.Series | None = None  # the same figure as the history measures it
    averages: pd.Series | None = None  # of each month's prices, from another source


@dataclass
class _Splicer:
    """A table that grows past the history's end, and records the source of all that it adds."""

    table: pd.DataFrame
    origins: dict[str, dict[int, tuple[str, Status, str]]] = field(default_factory=dict)
    splices: list[Splice] = field(default_factory=list)

    def take(self, column: str, offer: _Offer, after: int = 0) -> None:
        """Fill a column's empty months after a given one."""
        values, empty = offer.values.dropna(), self.table.index[self.table[column].isna()]
        months = values.index.intersection(empty[empty > after])
        self.table.loc[months, column] = values[months]
        self.mark(column, months, offer.source, "published", offer.note)
        if offer.provisional:
            late = months.intersection(values.index[-offer.provisional :])
            self.mark(column, late, offer.source, "provisional", offer.note)

    def mark(self, column: str, months: pd.Index, source: str, status: Status, note: str) -> None:
        """Record where a column's figures in these months came from."""
        self.origins.setdefault(column, {}).update(dict.fromkeys(months, (source, status, note)))

    def extend(self, column: str, offers: Sequence[_Offer]) -> None:
        """Continue a column from the first source that has each month and agrees with it."""
        history = self.table[column].dropna()
        for offer in offers:
            after = history.index.max() if len(history) else 0
            empty = self.table.index[self.table[column].isna() & (self.table.index > after)]
            is_needed = len(history) and offer.values.reindex(empty).notna().any()
            if is_needed and self._agrees(column, history, offer):
                self.take(column, offer, after)

    def _agrees(self, column: str, history: pd.Series, offer: _Offer) -> bool:
        """Check a source against the history, and its later closes against Shiller's averages."""
        own, checks = (
            offer.values if offer.comparable is None else offer.comparable,
            len(self.splices),
        )
        limit = (_SHARES | _DIFFERENCES)[column]
        if (column, offer.note) == ("Index", AVERAGE):
            history, limit = history.rolling(2).mean(), _AVERAGE_SHARE
        distance = own / history - 1 if column in _SHARES else own - history
        self._record(
            column, offer.source, distance.dropna().iloc[-_OVERLAP_MONTHS:], "median", limit
        )
        if offer.averages is not None:
            closes = history.combine_first(own).reindex(self.table.index)
            later = (closes.rolling(2).mean() / offer.averages - 1).loc[history.index[-1] + 1 :]
            self._record(
                column, f"{offer.source}, against Shiller", later.dropna(), "max", _LATER_SHARE
            )
        if column in _SHARES and len(self.splices) == checks:  # its points may be another index's
            last = int(history.index[-1])
            self.splices.append(Splice(FIGURES[column], offer.source, last, last, None, limit))
        return all(splice.holds for splice in self.splices[checks:])

    def _record(
        self, column: str, source: str, distance: pd.Series, how: str, limit: float
    ) -> None:
        if len(distance):
            first, last = map(int, distance.index[[0, -1]])
            gap = round(float(distance.abs().agg(how)), 6)
            self.splices.append(Splice(FIGURES[column], source, first, last, gap, limit))

    def derive(self, column: str, values: pd.Series, note: str) -> None:
        """Fill the months after a column's last with figures that are worked out from others."""
        offer = _Offer("Premia", values, note, provisional=len(values))
        self.take(column, offer, self.table[column].last_valid_index() or 0)

    def carry(self, column: str, value: float | None = None, most: int | None = None) -> None:
        """Fill the months after a column's last with that last figure, or with a given one."""
        if (last := self.table[column].last_valid_index()) is not None:
            months = self.table.index[self.table.index > last][:most]
            self.table.loc[months, column] = (
                self.table.loc[last, column] if value is None else value
            )
            note = "the last known figure" if value is None else "the last twelve months' rate"
            self.mark(column, months, self.origins[column][last][0], "carried", note)

    def provenance(self) -> Provenance:
        """Gather the months of each figure into spans."""
        spans = []
        for column, figure in FIGURES.items():
            known = self.origins.get(column, {})
            for origin, run in groupby(self.table.index, known.get):
                if origin:
                    months = [*map(int, run)]
                    spans.append(Span(figure, origin[0], months[0], months[-1], *origin[1:]))
        return Provenance(tuple(spans), tuple(self.splices))


def _by_month(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.set_axis([months_of(label)[0] for label in frame.index])


def _month_ends(daily: pd.Series) -> tuple[pd.Series, pd.Series]:
    """Return the last figure and the average of each month that is complete."""
    if daily.empty:
        return _NOTHING, _NOTHING
    months = daily.groupby([months_of(day[:7])[0] for day in daily.index])
    is_open = months_closed_by(last_day(daily.index[-1])) == months.size().index[-1]
    complete = slice(-1 if is_open else None)
    return months.last().iloc[complete], months.mean().iloc[complete]


def _inflation(prices: pd.Series) -> pd.Series:
    """Return each month's inflation. A month that was never published shares the next one's."""
    if prices.empty:
        return _NOTHING
    logs = np.log(prices).reindex(range(prices.index[0], prices.index[-1] + 1))
    return np.expm1(logs.interpolate(limit=2).diff())


def _bond_returns(yields: pd.Series) -> pd.Series:
    """Return what a ten-year bond with monthly coupons, bought at par, earns in each month."""
    coupon, rate = yields.shift() / 12, (yields / 12).replace(0, 1e-9)
    discount = (1 + rate) ** -119
    return coupon + coupon / rate * (1 - discount) + discount - 1


def _history(parts: Mapping[str, pd.DataFrame]) -> tuple[str, pd.DataFrame]:
    """Return Goyal and Welch's table, or else the bundled S&P 500 under their headings."""
    if "goyal-welch" in parts:
        table = _by_month(parts["goyal-welch"])
        return "Goyal and Welch", table.loc[
            : table[["Index", "D12", "CRSP_SPvw"]].dropna().index[-1]
        ]
    content = catalogue.bundled("sp500@2023-03").files[0].content
    own = _by_month(pd.read_csv(io.BytesIO(content), index_col="date"))
    table = own[list(_BUNDLED_HEADINGS)].rename(columns=_BUNDLED_HEADINGS)
    table["infl"], table["tbl"] = own["cpi"].pct_change(), 12 * table["Rfree"].shift(-1)
    table["CRSP_SPvw"] = (table["Index"] + table["D12"] / 12) / table["Index"].shift() - 1
    table["CRSP_SPvwx"], table["ltr"] = table["Index"].pct_change(), _bond_returns(table["lty"])
    return "Premia's bundled S&P 500", table


def _offers(parts: Mapping[str, pd.DataFrame]) -> dict[str, list[_Offer]]:
    """Return the sources of each column, best first."""

    def monthly(name: str, column: str = "value") -> pd.Series:
        return _by_month(parts[name])[column].dropna() if name in parts else _NOTHING

    def finished(column: str) -> pd.Series:
        """Shiller's last row is of one day in a month that has not ended."""
        return monthly("shiller", column).iloc[:-1]

    closes, averages = _month_ends(parts["DGS10"]["value"] if "DGS10" in parts else _NOTHING)
    prices, quarters = finished("price"), "twelve months', interpolated between quarters"
    return {
        "Index": [
            _Offer(
                "Damodaran",
                monthly("damodaran-monthly", "price"),
                "the month's close",
                averages=prices,
            ),
            _Offer("Shiller", prices, AVERAGE, provisional=len(prices)),
        ],
        "D12": [_Offer("Shiller", monthly("shiller", "dividends"), quarters, 6)],
        "E12": [_Offer("Shiller", monthly("shiller", "earnings"), quarters, 6)],
        CASH: [_Offer("Damodaran", monthly("damodaran-monthly", "cash"), "twelve months'")],
        "lty": [
            _Offer("FRED's DGS10", closes, "ten-year, at the month's end", comparable=averages),
            _Offer("Damodaran", monthly("damodaran-monthly", "bond_yield"), "at the month's end"),
            _Offer("FRED's GS10", monthly("GS10"), AVERAGE),
            _Offer("Shiller", finished("bond_yield"), AVERAGE),
        ],
        "tbl": [_Offer("FRED's TB3MS", monthly("TB3MS"), "three-month, the month's average")],
        "BAA": [_Offer("FRED's BAA", monthly("BAA"), "the month's average")],
        "infl": [
            _Offer("FRED's CPIAUCNS", _inflation(monthly("CPIAUCNS"))),
            _Offer("FRED's CPIAUCSL", _inflation(monthly("CPIAUCSL")), "seasonally adjusted"),
            _Offer("Shiller", _inflation(finished("cpi")), provisional=2),
        ],
    }


def build(parts: Mapping[str, pd.DataFrame], this_month: int) -> tuple[File, Provenance]:
    """Splice the publishers' figures, by set, into one CSV file that ends before this month.

    The set ends at its last index level. Any figure that stops sooner is carried to that month.
    """
    (source, history), offers = _history(parts), _offers(parts)
    end = int(history.index[-1])
    months = range(history.index[0], max(this_month, end + 1))
    splicer = _Splicer(history.reindex(months).assign(**{CASH: np.nan}))
    for column in history.columns.intersection(list(FIGURES)):
        known = history[column].dropna().index
        if len(known):
            splicer.mark(column, pd.RangeIndex(known[0], known[-1] + 1), source, "published", "")
    early = history.index[history.index < history["CRSP_SPvw"].first_valid_index() - 1]
    splicer.mark("Index", early, source, "published", "monthly averages, before the returns start")
    splicer.extend("Index", offers.pop("Index"))
    # His cash is in his index's points, so it is no use if his index is not ours.
    if all(each.holds for each in splicer.splices if each.source.startswith("Damodaran")):
        splicer.take(CASH, offers[CASH][0])
    for column in (name for name in offers if name != CASH):
        splicer.extend(column, offers[column])
    unbroken = splicer.table.loc[end:, "Index"].notna().cummin()
    last_dividends = splicer.table["D12"].last_valid_index()
    last = min(unbroken.index[unbroken][-1], last_dividends + _MOST_CARRIED_MONTHS)
    table = splicer.table = splicer.table.loc[:last].copy()
    for column in ("D12", "E12", "lty"):
        splicer.carry(column)
    splicer.carry(CASH, most=12)
    splicer.carry("infl", table["infl"].dropna().iloc[-12:].mean())
    before = table["Index"].shift()
    total = (table["Index"] + table["D12"] / 12) / before - 1
    splicer.derive("CRSP_SPvw", total, "the change in the level, plus a twelfth of the dividends")
    splicer.derive("CRSP_SPvwx", table["Index"] / before - 1, "")
    splicer.derive("ltr", _bond_returns(table["lty"]), "a ten-year bond's, from its yield")
    splicer.carry("tbl")
    splicer.derive("Rfree", table["tbl"].shift() / 12, "a twelfth of the month before's yield")
    provenance = splicer.provenance()
    return _as_file(table, provenance), provenance


def _as_file(table: pd.DataFrame, provenance: Provenance) -> File:
    """Write twelve digits, so that the bytes do not depend on a processor's last bits."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow([provenance.line()])
    dated = table.dropna(axis=1, how="all").rename(Frequency.monthly.label)
    dated.to_csv(text, index_label="date", float_format="%.12g", lineterminator="\n")
    return File("us.csv", text.getvalue().encode())


def figures_in(file: File) -> pd.DataFrame:
    """Read the main figures back from the set's file, under their names in words."""
    table = pd.read_csv(io.BytesIO(file.content), skiprows=1, index_col="date")
    return table.reindex(columns=list(FIGURES)).rename(columns=FIGURES)
