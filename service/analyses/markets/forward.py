"""The forward table: each market's premium by the world rule, from its last or typed yields."""

import re
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import pandas as pd

from data.alerts import Alert, grave
from data.dataset import Dataset
from data.errors import InputError, listed, quoted
from data.periods import months_of
from data.samples.market import bond_yields, market_of
from data.samples.sample import default_benchmark
from data.spelling import squash
from engine.markets.forward import USUAL_VOLATILITY, forecast
from engine.plausibility import LEAST_YIELD, doubt
from engine.today.world import PUBLISHED, World
from service.analyses.markets.members import MOST_MARKETS, Member
from service.analyses.markets.names import places
from service.analyses.markets.panel import Panel
from service.analyses.markets.request import MarketsRequest
from service.analyses.markets.world import (
    PUBLISHED_MEANS,
    RECORD,
    WorldRequest,
    check_bond_yield,
)
from service.contract.formatting import Display
from service.contract.report import Axis, Cell, Column, Findings, Report, Series, Table, Trace
from service.presenting.dates import this_month
from service.running.world import panel_means

_YIELDS = {"dividend_yield": "dividend yield", "bond_yield": "bond yield"}
_HOW = "Write a name, a dividend yield and a bond yield, in percent, as UK:3.5:4.5; Brazil:5:12."
_LONGEST_NAME = 60
_FORGOTTEN_YEARS = 10  # a market that stops so long before the latest stays out of the sentence
_FIGURE = r"[-+−]?\d*[.,]?\d+(?: ?%)?"
_SPACED = re.compile(rf"([^:]+?):? ({_FIGURE}) ({_FIGURE})")
_COMMA_BEFORE_NAME = re.compile(r"(?<=[\d%:]) ?,(?= ?(?:[^\W\d_]|$))")


@dataclass(frozen=True)
class Row:
    """What the world rule reads of one market, as decimals a year; NaN where it is unknown."""

    name: str
    dividend_yield: float = np.nan
    bond_yield: float = np.nan
    date: str = ""  # of the yields that come from data
    note: str = ""
    world: World = PUBLISHED
    volatility: float = np.nan
    typed: tuple[str, ...] = ()  # the names of the yields that were typed

    @property
    def when(self) -> str:
        """The date of the yields, or that they were typed."""
        if not self.typed:
            return self.date
        return f"{self.date} and typed" if self.date else "typed"

    @property
    def is_suspect(self) -> bool:
        """Whether the data's dividend yield is so low that its units are in doubt."""
        return self.dividend_yield < LEAST_YIELD


def _is_old(date: str) -> bool:
    """Whether a period ended over a year ago."""
    return bool(date) and this_month() - months_of(date)[1] > 12


def _with_colons(entry: str) -> str:
    """Write `UK 3.5 4.5` as `UK:3.5:4.5`, unless a number in the name could be a yield too."""
    if not (match := _SPACED.fullmatch(entry.strip())):
        return entry
    numbers = (word for word in match[1].split() if re.fullmatch(rf"{_FIGURE},?", word))
    is_clear = all(word.isdecimal() and float(word) > 25 for word in numbers)  # as in FTSE 100
    return ":".join(match.groups()) if is_clear else entry


def _entries(text: str) -> list[str]:
    """Part the markets at semicolons, and at commas that stand between a yield and a name."""
    entries = []
    for part in text.split(";"):
        if part.count(":") == 2:  # one market, whose name may hold commas and numbers
            entries.append(part)
        else:
            entries += map(_with_colons, _COMMA_BEFORE_NAME.split(" ".join(part.split())))
    return [entry for entry in entries if entry.strip()]


def typed_yields(text: str | None) -> dict[str, dict[str, float]]:
    """Read `UK:3.5:4.5;Brazil:5:12` as decimals, by market and yield. A blank yield is left out."""
    found: dict[str, dict[str, float]] = {}
    for entry in _entries(text or ""):
        name, *figures = (" ".join(part.split()) for part in entry.rsplit(":", 2))
        if not (squash(name) and len(figures) == 2 and any(figures)) or ":" in name:
            raise InputError(f"Yields: {quoted(entry)} cannot be read. {_HOW}", "yields")
        if len(name) > _LONGEST_NAME or not name.isprintable():
            raise InputError(f"Yields: give {quoted(name)} a shorter, plain name.", "yields")
        if squash(name) in map(squash, found):
            raise InputError(f"Yields: {quoted(name)} is typed twice. Keep one.", "yields")
        try:
            typed = WorldRequest.parse(dict(zip(_YIELDS, figures, strict=True)))
            found[name] = {n: v for n in _YIELDS if (v := typed.fraction(n)) is not None}
        except InputError as error:
            raise InputError(f"Yields of {quoted(name)}: {error.message}", "yields") from None
    if len(found) > MOST_MARKETS:
        raise InputError(f"Yields: type at most {MOST_MARKETS} markets.", "yields")
    return found


def _volatility(dataset: Dataset, panel: Panel, period: int) -> float:
    """The volatility of every excess return up to a period, as Today measures it."""
    last = replace(panel, frequency=dataset.frequency, first=period, r=np.full(1, np.nan))
    market, _ = market_of(dataset, last, default_benchmark(dataset), whole=True)
    return float(pd.Series(market.excess).std() * np.sqrt(market.per_year))


def _world(means: pd.DataFrame | None, month: int) -> World:
    """A panel's means at the last year's end up to a month, or else the published ones."""
    if means is None:
        return PUBLISHED
    return World(**means.reindex([(month + 1) // 12 - 1], method="ffill").iloc[0])


def _from_data(
    member: Member, panel: Panel, request: MarketsRequest, means: pd.DataFrame | None
) -> Row:
    """A market's last row in the window that has both yields, or else the one that it has."""
    if not isinstance(dataset := member.outcome, Dataset):
        return Row(member.name, note=dataset.message)
    frequency, periods = dataset.frequency, np.array(dataset.frame.index)
    start = months_of(request.start)[0] if request.start else 0
    end = months_of(request.end)[1] if request.end else np.inf
    closes = (periods + 1) * frequency.months - 1
    values = np.array([np.exp(dataset.frame["dp"].to_numpy()), bond_yields(dataset).to_numpy()])
    has = np.isfinite(values) & (closes >= start) & (closes <= end)
    ever, names = has.any(axis=1), np.array(list(_YIELDS.values()))
    rows = np.flatnonzero(has[ever].all(axis=0))
    note = "" if ever.all() else f"The data has no {listed(names[~ever], word='or')} in the window."
    if not (ever.any() and rows.size):
        return Row(member.name, note=note or "No row of the window has both yields.")
    at = rows[-1]
    date = frequency.label(periods[at])
    if not note and closes[at] + frequency.months < (panel.last + 1) * panel.frequency.months:
        if at + 1 == len(periods):
            note = f"Its data ends in {date}."
        else:
            cause = "bond yield is" if has[0, at + 1] else "dividend yield is zero or"
            note = f"Its {cause} missing in {frequency.label(periods[at + 1])}."
    dividends, bonds = np.where(ever, values[:, at], np.nan)
    row = Row(member.name, dividends, bonds, date, note, _world(means, closes[at]))
    if np.isnan(row.world.log_premium(0)):
        row = replace(row, note="The panel has no world means as early as this.")
    if request.basis == "arithmetic":
        row = replace(row, volatility=_volatility(dataset, panel, periods[at]))
    return row


def _rows(panel: Panel, request: MarketsRequest) -> list[Row]:
    """Every market of the data, with any yields typed over its own, and then the typed markets."""
    means = cache(panel_means)  # once for each panel, however many markets it holds
    rows = [_from_data(m, panel, request, means(*m.origin)) for m in panel.members]
    yields = typed_yields(request.yields)
    known = places(yields, [row.name for row in rows])
    for name, typed in yields.items():
        if (at := known.get(name, len(rows))) == len(rows):
            rows.append(Row(name))
        else:  # typed yields are as of the window's end, wherever the market's own data stops
            end = (panel.last + 1) * panel.frequency.months - 1
            rows[at] = replace(rows[at], world=_world(means(*panel.members[at].origin), end))
        row = replace(rows[at], **typed, typed=tuple(typed))  # type: ignore[arg-type]
        if lacking := [words for n, words in _YIELDS.items() if np.isnan(getattr(row, n))]:
            raise InputError(
                f"Yields: the data has no {lacking[0]} for {quoted(name)}. Type both yields, or "
                "name the market as the table does.",
                "yields",
            )
        if len(typed) == 2:
            rows[at] = replace(row, note="", date="")
        else:
            rows[at] = replace(row, note=f"The {_YIELDS[row.typed[0]]} was typed.")
    return rows


def _warnings(rows: list[Row]) -> list[Alert]:
    """Warn of yields that are old or that look mistaken."""
    warnings = []
    for row in rows:
        if "bond_yield" in row.typed:
            warnings += check_bond_yield(row.bond_yield, row.name)
        if row.typed and _is_old(row.date):
            carried = next(words for name, words in _YIELDS.items() if name not in row.typed)
            text = (
                f"The {carried} of {row.name} is that of {row.date}, over a year old. Type it too."
            )
            warnings.append(grave(text, code="typed_beside_old_yield"))
    if old := listed((row.name for row in rows if not row.typed and _is_old(row.date)), 3):
        text = f"The yields of {old} are over a year old. Type current ones for a current forecast."
        warnings.append(Alert(text, code="yields_are_old"))
    if suspect := listed(f"{row.name} in {row.date}" for row in rows if row.is_suspect):
        text = f"The dividend yield of {suspect} is under {LEAST_YIELD:.1%}. Check it in the data."
        warnings.append(Alert(text, code="dividend_yield_tiny"))
    return warnings


def _note(rows: list[Row], basis: str) -> str:
    """Say what the table's figures are, and where the rule's means come from."""
    own = [row.world is not PUBLISHED for row in rows]
    means = "the panel's own means up to each date" if any(own) else PUBLISHED_MEANS
    if any(own) and not all(own):
        means += f", and for other markets {PUBLISHED_MEANS}"
    note = (
        f"Premiums and returns are {basis}, a year, in each market's own currency. Premiums are "
        f"over the bond yield, whatever the benchmark, and count no buybacks. They use {means}. "
        "The yields are the data's or those typed here, not those typed on Today."
    )
    if basis == "arithmetic":
        note += f" The volatility is a market's own, or {USUAL_VOLATILITY:.0%} if it has no record."
    return f"{note} {RECORD}"


def _cells(row: Row, premium: float, expected: float) -> list[Cell]:
    note = f"{row.note} The dividend yield looks too low.".strip() if row.is_suspect else row.note
    shown = premium if np.isfinite(expected) else None
    return [
        row.name,
        shown,
        expected,
        row.dividend_yield,
        row.bond_yield,
        "Typed" if len(row.typed) == 2 else row.when,
        note,
    ]


def _why_unquoted(row: Row, premium: float, latest: int) -> str:
    """Why the range of the latest premiums leaves a market out; nothing if it counts."""
    if row.is_suspect:
        return "a dividend yield that looks too low"
    if doubt(premium) == "absurd":
        return "a premium that is not credible"
    if not row.typed and latest - months_of(row.date)[1] >= 12 * _FORGOTTEN_YEARS:
        return "much older yields"
    return ""


def _left_out(figures: list[tuple[Row, float, float]], latest: int, low: float, high: float) -> str:
    """Name the markets whose premiums lie outside the range, each with the reason."""
    names: dict[str, list[str]] = {}
    for row, premium, _ in figures:
        if not low <= premium <= high:
            names.setdefault(_why_unquoted(row, premium, latest), []).append(row.name)
    return ", and ".join(f"{listed(each, 3)} for {why}" for why, each in names.items())


def findings(panel: Panel, request: MarketsRequest) -> Findings:
    """The forward table and its chart, with the highest and lowest of the latest premiums."""
    basis = str(request.basis)
    figures: list[tuple[Row, float, float]] = []  # each with its premium and expected return
    without: list[tuple[Row, float, float]] = []
    for row in _rows(panel, request):
        volatility = row.volatility if row.volatility > 0 else USUAL_VOLATILITY
        premium, expected = forecast(
            row.world, row.dividend_yield, row.bond_yield, basis, volatility
        )
        (figures if np.isfinite(expected) else without).append((row, premium, expected))
    figures.sort(key=lambda each: -each[1])
    rows = [row for row, _, _ in figures]
    table = Table(
        title="Ahead, by the world rule",
        note=_note(rows, basis),
        columns=[
            Column.text("Market"),
            *(
                Column(label=n, unit="percent", extra_digits=-1)
                for n in ("Premium", "Expected return")
            ),
            *Column.each("percent", "Dividend yield", "Bond yield"),
            Column.dates("Date"),
            Column.text("Notes"),
        ],
        rows=[_cells(*each) for each in figures + without],
        sortable=True,
    )
    found = Findings(tables={"forward": table}, warnings=_warnings(rows))
    if typed := listed(row.name for row in rows if row.typed):
        found |= Findings(labels={"typed": f"Yields were typed for {typed}."})
    latest = max((months_of(row.date)[1] for row in rows if row.date), default=0)
    quotable = [each for each in figures if not _why_unquoted(each[0], each[1], latest)]
    if not quotable:
        return found
    ends = {"forward_highest": quotable[0], "forward_lowest": quotable[-1]}
    labels = {end: f"{row.name}, {row.when}" for end, (row, _, _) in ends.items()}
    dates = [row.date for row, _, _ in ends.values() if row.date]
    if not any(map(_is_old, dates)):  # the markets between the ends may still be old
        dates += [row.date for row, _, _ in quotable if _is_old(row.date)]
    labels |= {"forward_date": min(dates, key=months_of)} if dates else {}
    if left_out := _left_out(figures, latest, quotable[-1][1], quotable[0][1]):
        labels["forward_left_out"] = left_out
    names = [f"{row.name} ({row.when})" for row in rows]
    is_alone = len(names) == 1  # its bonds and its stocks then have a row each
    chart = Series(
        title=f"Expected return by the world rule{f': {names[0]}' if is_alone else ''}",
        note="The distance between a market's dots is its premium. What is earned over ten years "
        "typically misses it by five points a year.",
        x_axis=Axis(label=f"{basis.capitalize()} return", unit="rate"),
        y_axis=Axis(label="Asset" if is_alone else "Market", unit="text"),
        traces=[
            Trace(
                label=label, colour=colour, style="interval", y=[label] if is_alone else names, x=x
            )
            for label, colour, x in (
                ("Bonds", "sky", [expected - premium for _, premium, expected in figures]),
                ("Stocks", "ink", [expected for _, _, expected in figures]),
            )
        ],
    )
    headline = {end: premium for end, (_, premium, _) in ends.items()}
    return found | Findings(headline=headline, labels=labels, series={"forward_returns": chart})


def sentence(report: Report, display: Display) -> str:
    """State the range of the latest premiums by the world rule; nothing if there is none."""
    if "forward_lowest" not in report.headline:
        return ""
    ends = "forward_lowest", "forward_highest"
    low, high = (display.brief(report.number(end)) for end in ends)
    lowest, highest = (report.labels[end] for end in ends)
    size = f"that differs by market, from {low} ({lowest}) to {high} ({highest})"
    if low == high:
        size = f"of {low} ({'; '.join(dict.fromkeys((lowest, highest)))})"
    date = report.labels.get("forward_date", "")
    old = f" The yields of {date} are over a year old." if _is_old(date) else ""
    left_out = report.labels.get("forward_left_out")
    but = f" That leaves out {left_out}." if left_out else ""
    basis = report.request["basis"]
    return f"Ahead, the world rule gives a yearly {basis} premium over bonds {size}.{but}{old}"
