"""The published figures that a valuation reads beside its data: rates, countries and premiums."""

import datetime as dt
import difflib
from dataclasses import dataclass, field

import pandas as pd

from data.errors import InputError, quoted
from data.origins.published import PUBLISHED
from data.origins.sources import Source
from data.periods import Frequency, months_closed_by, months_of
from engine.cost_of_equity import Assumptions
from service.presenting.dates import day_name, month_name
from service.storage import vintages

_COUNTRIES = "damodaran-countries"
_RATE_DAYS = 7  # a daily rate stands for so long, over weekends and holidays
_HOW = "Get it on the Data page or with “premia update comparisons”"
# The sets behind each choice of `against`, best first, with the months for which a figure stands.
_TARGETS = {"damodaran": {"damodaran-monthly": 2, "damodaran-yearly": 11}, "survey": {"spf": 12}}


@dataclass(frozen=True)
class Theirs:
    """Somebody else's premium, and as much as is known of how they came to it."""

    name: str
    premium: float
    basis: str
    assumptions: Assumptions
    about: str
    own_step: float | None = None  # what Damodaran's sustainable payout adds to his plain figure


@dataclass
class References:
    """The files that were named, and else the stored ones. It remembers which it has `used`."""

    named: tuple[Source, ...]
    used: dict[str, Source] = field(default_factory=dict)

    def _editions(self, name: str, every: bool = False) -> list[tuple[Source, pd.DataFrame]]:
        """Return a set's named files, and then its newest and longest vintages, or every one."""
        kept = vintages.kept(name)
        wanted = (
            kept if every or not kept else dict.fromkeys([kept[0], max(kept, key=lambda v: v.rows)])
        )
        stored = [vintages.find(vintage.reference) for vintage in wanted]
        found = ((source, *vintages.contents(source)) for source in (*self.named, *stored))
        return [(source, figures) for source, own, figures in found if own == name]

    def _use(self, source: Source) -> None:
        self.used[source.reference] = source

    def daily_rate(self, series: str, day: dt.date) -> tuple[float, dt.date] | None:
        """Return one of FRED's rates on the last trading day up to a date, and that day."""
        earliest = day - dt.timedelta(days=_RATE_DAYS)
        for source, figures in self._editions(series):
            if len(rates := figures["value"].loc[earliest.isoformat() : day.isoformat()]):
                self._use(source)
                return float(rates.iloc[-1]), dt.date.fromisoformat(rates.index[-1])
        return None

    def country(self, typed: str, day: dt.date | None) -> tuple[str, float, dt.date]:
        """Return a country's name, its premium and the file's date, from a file known by `day`."""
        editions = self._editions(_COUNTRIES, every=True)
        if not editions:
            text = f"Damodaran's country file is not here. {_HOW}, or type a country premium."
            raise InputError(text, "country")
        for source, figures in editions:
            dated = dt.date.fromisoformat(figures["date"].iloc[0])
            if day and (dated - day).days > 1:  # his 1 January stands for the year's end
                continue
            names = {name.casefold(): name for name in figures.index}
            if (name := names.get(typed.strip().casefold())) is None:
                near = [key for key in names if typed.strip().casefold() in key][:4]
                near = near or difflib.get_close_matches(typed.casefold(), names, 3)
                text = f"Damodaran's file has no country {quoted(typed)}. Check the spelling."
                raise InputError(text, "country", {names[key]: names[key] for key in near})
            self._use(source)
            return name, float(figures.loc[name, "country_premium"]), dated
        raise InputError(
            f"Damodaran's country file is of {day_name(dated)}, after the valuation date. Add an "
            "earlier edition of it on the Data page, or type a country premium.",
            "country",
        )

    def theirs(self, against: str | None, day: dt.date) -> Theirs | None:
        """Return the latest published premium that still stood at a date."""
        month = months_closed_by(day) - 1
        wanted = _TARGETS.values() if against is None else [_TARGETS.get(against, {})]
        sets = {name: months for target in wanted for name, months in target.items()}
        given = {vintages.contents(source)[0] for source in self.named}
        for name in sorted(sets, key=lambda name: name not in given):
            for source, figures in self._editions(name):
                ages = pd.Series(
                    [month - months_of(label)[1] for label in figures.index], figures.index
                )
                rows = figures[ages.between(0, sets[name])]
                if len(rows) and (found := _read(name, rows.index[-1], rows.iloc[-1])):
                    self._use(source)
                    return found
        return None


def _read(name: str, label: str, row: pd.Series) -> Theirs | None:
    """Return the premium in one row of a set. Both publishers' returns are compound rates."""
    if name == "spf":
        about = (
            f"{PUBLISHED[name].title}, {label}: its ten-year return on stocks less that on bonds"
        )
        assumed = Assumptions(risk_free=row["bonds"])
        found = Theirs("The survey", row["stocks"] - row["bonds"], "geometric", assumed, about)
        return found if pd.notna(found.premium) else None
    assumed = Assumptions(row["cash"] / row["price"], row["growth"], row["bond_yield"])
    plain, about = row["premium_trailing"], f"His implied premium at the end of {month_name(label)}"
    if len(label) > len(Frequency.annual.label(2000)) and pd.notna(row["premium"] + plain):
        about += ", with sustainable payout"
        return Theirs(
            "Damodaran", row["premium"], "geometric", assumed, about, row["premium"] - plain
        )
    return Theirs("Damodaran", plain, "geometric", assumed, about) if pd.notna(plain) else None


def why_no_bridge(against: str | None, is_us: bool) -> str:
    """Say why there is no published premium to bridge to, and how to supply one."""
    if against == "none":
        return "No bridge was asked for."
    if not is_us:
        return "Type a premium to bridge to. Damodaran's and the survey's are for US data."
    whose = {"damodaran": "Damodaran's", "survey": "the survey's"}.get(str(against))
    whose = whose or "Damodaran's or the survey's"
    return f"No figure of {whose} is stored for this date. {_HOW}, or type a premium to bridge to."
