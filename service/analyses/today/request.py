"""The options of today's premium: the basis, the models, and figures typed for a later date."""

from contextlib import suppress
from dataclasses import replace
from typing import Any, ClassVar, Self, cast

from data.dataset import Dataset
from data.errors import InputError, listed, quoted
from data.periods import months_of
from data.read_options import option
from data.reader.read_result import ReadResult
from data.samples.sample import (
    Basis,
    Sample,
    benchmark_returns,
    default_benchmark,
    make_sample,
    measure_returns,
)
from engine.today.models import MODELS
from service.contract.report import Colour
from service.contract.requests import Request, YearsRequest, period_option
from service.contract.typed_values import typed_as
from service.presenting.methods import Method

SHOWN = {name: model for name, model in MODELS.items() if not model.race_only}
METHODS = {name: Method(m.label, cast(Colour, m.colour), m.style) for name, m in MODELS.items()}
_REVERSION = 50.0


def model_list() -> str:
    """A Markdown table of the models, for the page and the manual."""
    rows = [
        ("Model", "Name", "Its log premium", "Needs", "Vote", "Source"),
        ("---",) * 6,
        *(
            (m.label, f"`{name}`", m.description, m.needs.capitalize(), m.vote.capitalize(), source)
            for name, m in SHOWN.items()
            for source in [m.source.authors if m.source else ""]
        ),
    ]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def _points(title: str, what: str) -> Any:
    return option(None, title, f"{what}, in index points", gt=0, le=1e12)


def percent_option(title: str, about: str, low: float = -5, high: float = 100) -> Any:
    """An optional rate that is typed in percent a year."""
    about = f"{about}, in percent a year"
    return typed_as("percent", option(None, f"{title} (%)", about, ge=low, le=high))


def _reversion_option(default: float | None) -> Any:
    """The option that says how far CAPE reverts. With no default of its own, it takes Today's."""
    about = "how much of the way to its mean, in building blocks"
    about = about if default else f"{about} (default: {_REVERSION:g})"
    return typed_as("percent", option(default, "CAPE reverts (%)", about, ge=0, le=100))


def payout_option() -> Any:
    """The option that says whether the implied premium counts buybacks. The edition sets it."""
    about = "whether the implied premium counts buybacks: the data's, else estimated from earnings"
    choices = {"total": "With buybacks", "dividends": "Dividends only"}
    return option(None, "Cash counted", f"{about} (default: the edition's)", choices)


class ConsensusRequest(Request):
    """The options that move today's consensus: its models, and figures typed for a later date."""

    lists: ClassVar[tuple[str, ...]] = ("leave_out",)

    leave_out: str | None = option(None, "Leave out", f"models, between commas: {', '.join(SHOWN)}")
    payout: str | None = payout_option()
    lead: str | None = option(
        None,
        "Figure to lead with",
        "`auto` is the consensus where the data has earnings and forty years, and else the world "
        "rule (default: the edition's)",
        {"auto": "As the data allows", "consensus": "Consensus", "world": "World rule"},
    )
    anchors: str | None = option(
        None,
        "Means and slopes from",
        "the returns that the models learn from (default: the edition's)",
        {"all": "Every return to date", "window": "The window only"},
    )
    reversion: float | None = _reversion_option(None)
    date: str | None = period_option("Date (as 2026-06)", "the month of the figures that you type")
    # The level is checked against the data, which refuses one that is read a thousandfold wrong.
    level: float | None = typed_as("thousands", _points("Index level", "the index at that date"))
    dividends: float | None = _points("Dividends", "those of the last twelve months")
    earnings: float | None = _points("Earnings", "those of the last twelve months")
    buybacks: float | None = option(
        None, "Buybacks", "those of the last twelve months, in index points", ge=0, le=1e12
    )
    dividend_yield: float | None = percent_option(
        "Dividend yield", "in place of the level, or of dividends", 0.1, 30
    )
    bond_yield: float | None = percent_option("Bond yield", "the long bond's yield")
    bill_yield: float | None = percent_option(
        "Bill yield", "used where the data has no bond yields"
    )

    @classmethod
    def choices_in(cls, field: str, found: ReadResult) -> dict[str, str]:
        return {name: model.label for name, model in SHOWN.items() if field == "leave_out"}

    @property
    def left_out(self) -> list[str]:
        """The names of the models that the user keeps out of the consensus."""
        names = [name.strip() for name in (self.leave_out or "").split(",") if name.strip()]
        if unknown := [name for name in names if name not in SHOWN]:
            raise InputError(
                f"There is no model {quoted(unknown[0])}. They are {listed(SHOWN, 12)}.",
                "leave_out",
            )
        return names


def _to_date(dataset: Dataset, end: str | None, base: str, ratio: str | None) -> Sample:
    """The unbroken returns up to `end`, or up to the last date that has a dividend yield too.

    Where the yield has a gap shortly before, the sample goes without it, and so has no fits.
    """
    known = measure_returns(dataset, "log", base).values.notna()
    if ratio:
        known &= dataset.frame[ratio].notna()
    if known.any():
        last = dataset.frequency.label(known.index[known][-1])
        for predictor in dict.fromkeys((ratio, None)):
            with suppress(InputError):
                sample = make_sample(dataset, None, end or last, "log", base, predictor)
                if known[sample.last]:
                    return sample
    return make_sample(dataset, None, end, "log", base, ratio)


class TodayRequest(ConsensusRequest, YearsRequest):
    """The bar, the options of the consensus, and those of a cost of equity."""

    borrows_bills: ClassVar[bool] = False  # whether bundled bills may stand in beside bonds

    reversion: float = _reversion_option(_REVERSION)
    beta: float | None = option(
        None, "Beta", "a stock's beta, for its cost of equity", ge=-5, le=10
    )
    country_premium: float | None = percent_option("Country premium", "added to the cost of equity")

    def base(self, dataset: Dataset) -> str:
        """The safe asset that the models' returns are net of. Other benchmarks follow from it."""
        own = default_benchmark(dataset)
        if (own, self.benchmark) == ("bonds", "bills") and not self.borrows_bills:
            raise InputError(
                "This data has no bills, so today's premium is over bonds.",
                "benchmark",
                {"bonds": "Bonds"},
            )
        return "bills" if self.benchmark == "bills" else own

    def sample(self, dataset: Dataset) -> Sample:
        """Log returns over the safe asset, labelled with the basis on which they will be quoted."""
        base, benchmark = self.base(dataset), self.chosen_benchmark(dataset)
        if benchmark == "bonds":
            benchmark_returns(dataset, benchmark)  # or it says that there are none
        ratio = "dp" if dataset.has("dp") else None
        if self.anchors == "all":
            sample = _to_date(dataset, self.end, base, ratio)
        else:
            sample = make_sample(dataset, self.start, self.end, "log", base, ratio)
        over = "total return" if benchmark == "none" else f"return over {benchmark}"
        label = f"real {self.basis} {over}" if dataset.real else f"{self.basis} {over}"
        return replace(sample, basis=Basis("log", benchmark, label))

    def starts_after(self, sample: Sample) -> bool:
        """Whether the bar's start is later than the sample's first return."""
        return bool(
            self.start and months_of(self.start)[0] // sample.frequency.months > sample.first
        )

    def pinned_to(self, sample: Sample) -> Self:
        """A start that the models look past stays in the link, for the pages that do use it."""
        pinned = super().pinned_to(sample)
        return (
            pinned.model_copy(update={"start": self.start}) if self.starts_after(sample) else pinned
        )
