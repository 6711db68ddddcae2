"""The markets' returns on one benchmark, one frequency and one window."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from data.alerts import Alert, minor
from data.dataset import Dataset
from data.errors import InputError, quoted
from data.origins.sources import Source
from data.periods import Frequency, fewest_returns, months_of
from data.read_options import ReadOptions
from data.resampling import coarsen
from data.samples import checks
from data.samples.sample import Basis, Sample, benchmark_returns, measure_returns
from engine.markets import spans
from service.analyses.markets.members import (
    MOST_MARKETS,
    Member,
    compared_members,
    default_comparisons,
    members_of,
)
from service.analyses.markets.request import MarketsRequest
from service.analyses.markets.selection import selected, without_commas
from service.contract.analysis import Inputs
from service.storage import loading

DISRUPTIONS = {"hyperinflation": "hyperinflation", "standstill": "prices at a standstill"}


def has_returns(frame: pd.DataFrame) -> spans.Mask:
    """Whether each period of a market's frame has both its return and its benchmark."""
    return np.isfinite(frame["excess"].to_numpy() + frame["rate"].to_numpy())


@dataclass(frozen=True, eq=False)
class Market:
    """One market's returns at the panel's frequency."""

    member: Member
    dataset: Dataset
    # By period: the log "stock", "excess" and "rate", each of DISRUPTIONS, and "used".
    frame: pd.DataFrame
    warnings: list[Alert]

    @property
    def name(self) -> str:
        """The market's name."""
        return self.member.name

    def column(self, name: str) -> np.ndarray:
        """One column of the frame, with NaN where a period is not used."""
        return np.where(self.frame["used"].to_numpy(), self.frame[name].to_numpy(), np.nan)

    def checks(self, frequency: Frequency, benchmark: str) -> list[Alert]:
        """The warnings about this market's data, over the periods that are used."""
        used, ratio = self.frame[self.frame["used"]], self.dataset.frequency.per_year
        ratio //= frequency.per_year
        first, last = used.index[0] * ratio, (used.index[-1] + 1) * ratio - 1
        found = [*self.warnings, *self.dataset.warnings_within(first, last)]
        if benchmark != "none":
            found += checks.check_benchmark(benchmark, np.expm1(used["rate"]), frequency)
        return found + checks.check_returns(used["stock"], frequency)


@dataclass(frozen=True, eq=False)
class Panel(Sample):
    """The markets on one window. `r` is their mean log excess return in each period."""

    markets: list[Market]
    absent: dict[str, str]  # why a market has no estimate
    members: list[Member]  # every market that was read, with an estimate or not

    def stacked(self, column: str) -> np.ndarray:
        """One column of every market's frame, (T, N), with NaN where a period is not used."""
        return np.column_stack([market.column(column) for market in self.markets])


def _default_benchmark(datasets: list[Dataset]) -> str:
    """Choose bonds or bills, whichever more markets have, provided that most have it."""
    nominal = [d for d in datasets if not d.real]
    counts = {
        "bonds": sum(d.has("bonds") and d.has("total") for d in nominal),
        "bills": sum(d.has("bills") or d.has("log_excess") for d in nominal),
    }
    best = max(counts, key=lambda name: counts[name])
    if 2 * counts[best] > len(datasets):
        return best
    return "none" if all(d.has("total") for d in datasets) else "bills"


def _market(
    member: Member, dataset: Dataset, benchmark: str, frequency: Frequency, keep: bool
) -> Market:
    returns, own = measure_returns(dataset, "log", benchmark), dataset.frequency
    simple, warnings = returns.benchmark, returns.warnings
    if simple.isna().all():  # the file holds excess returns alone
        simple, warnings = benchmark_returns(dataset, benchmark)
    if benchmark == "bonds" and dataset.bonds_are_yields:
        text = "Its benchmark is the bond yield, not the return on bonds."
        warnings = [*warnings, minor(text, code="benchmark_is_yield")]
    given = dataset.frame
    excess, rate = np.array(returns.values), np.log1p(np.array(simple))
    stock, inflation = (np.log1p(np.array(given[name])) for name in ("total", "inflation"))
    stock = np.where(np.isnan(stock), excess + rate, stock)
    years = np.array(given.index) // own.per_year
    columns = {
        "stock": stock,
        "excess": excess,
        "rate": rate,
        "hyperinflation": 1.0 * spans.hyperinflation(years, inflation, stock, rate),
        "standstill": 1.0
        * (
            spans.standstill(stock, own.per_year)
            | spans.standstill(np.array(given["capital_gain"]), own.per_year)
        ),
    }
    frame = pd.DataFrame(columns, given.index)
    if own is not frequency:
        frame = pd.DataFrame({name: coarsen(v, own, frequency, "sum") for name, v in frame.items()})
    disrupted = np.any([frame[name].to_numpy() > 0 for name in DISRUPTIONS], axis=0)
    frame["used"] = has_returns(frame) & (keep | ~disrupted)
    return Market(member, dataset, frame, warnings)


def _window(request: MarketsRequest, markets: list[Market], frequency: Frequency) -> pd.RangeIndex:
    """The periods compared: those asked for, narrowed to a common window unless spans are own."""
    used = pd.concat([market.frame["used"] for market in markets], axis=1).sort_index().eq(True)
    dates, length = used.index[used.any(axis=1)], frequency.months
    if dates.empty:
        raise InputError("No market has both returns and this benchmark.", "benchmark")
    low = max(dates[0], -(-months_of(request.start)[0] // length)) if request.start else dates[0]
    high = min(dates[-1], (months_of(request.end)[1] + 1) // length - 1 if request.end else np.inf)
    periods = pd.RangeIndex(int(low), int(high) + 1)
    present = used.reindex(periods, fill_value=False).to_numpy()
    if not present.any():
        raise InputError(
            f"This window holds no returns: they run from {frequency.span(dates[0], dates[-1])}. "
            "Move it, with the start before the end.",
            "start" if request.start else "end",
        )
    if request.span == "own" or len(markets) == 1 or (request.start and request.end):
        return periods
    if not (rows := spans.common_window(present)):
        raise InputError(
            "These markets share no window. Compare each over its own span.",
            "span",
            {"own": "Each market's own span"},
        )
    return periods[0 if request.start else rows[0] : None if request.end else rows[1] + 1]


def _too_few(absent: dict[str, str], members: list[Member]) -> InputError:
    if len(members) == 1:
        return InputError(absent[members[0].name])
    reasons = " ".join(f"{quoted(name)}: {why}" for name, why in list(absent.items())[-1:])
    return InputError(f"A comparison needs two markets with returns. {reasons or 'Add another.'}")


def _panel(request: MarketsRequest, members: list[Member]) -> Panel:
    """Put the markets on one footing, and record why any cannot be estimated."""
    absent = {m.name: m.outcome.message for m in members if isinstance(m.outcome, InputError)}
    read = [(m, m.outcome) for m in members if isinstance(m.outcome, Dataset)]
    if len(read) < (needed := min(2, len(members))):
        raise _too_few(absent, members)
    datasets = [dataset for _, dataset in read]
    benchmark = request.benchmark or _default_benchmark(datasets)
    frequency = min((d.frequency for d in datasets), key=lambda each: each.per_year)
    if request.basis == "arithmetic":  # the mean of yearly returns, as on a market's own page
        frequency = Frequency.annual
    real = benchmark == "none" and 2 * sum(d.real for d in datasets) > len(datasets)
    whole, markets, fewest = [], [], fewest_returns(frequency)
    for member, dataset in read:
        try:
            whole.append(
                _market(member, dataset, benchmark, frequency, request.disrupted == "keep")
            )
        except InputError as error:
            if len(members) == 1:  # with its field and its choices
                raise
            absent[member.name] = error.message
            continue
        if dataset.real != real:
            absent[whole.pop().name] = "Real and nominal returns cannot be compared."
    if len(whole) < needed:
        raise _too_few(absent, members)
    periods = _window(request, whole, frequency)
    instead = ", or use each market's own span" if len(members) > 1 else ""
    instead = ", or use the geometric basis" if request.basis == "arithmetic" else instead
    for market in whole:
        frame = market.frame.reindex(periods)
        frame["used"] = frame["used"].eq(True)
        if (count := frame["used"].sum()) < fewest:
            absent[market.name] = (
                f"It has {count} {frequency.name} returns from "
                f"{frequency.span(periods[0], periods[-1])}, and {fewest} are needed. Widen the "
                f"window{instead}."
            )
        elif frame["excess"][frame["used"]].std() < 1e-10:
            absent[market.name] = "Its return is constant. Check that the column is filled in."
        else:
            markets.append(replace(market, frame=frame))
    if len(markets) < needed:
        raise _too_few(absent, members)
    over = "total return" if benchmark == "none" else f"return over {benchmark}"
    basis = Basis("log", benchmark, f"{'real ' if real else ''}{request.basis} {over}")
    each = pd.DataFrame(np.column_stack([market.column("excess") for market in markets]))
    r, blank = np.array(each.mean(axis=1)), np.full(len(periods) + 1, np.nan)
    return Panel(frequency, periods[0], r, blank, basis, blank[1:], (), markets, absent, members)


def gather(
    request: MarketsRequest, found: tuple[Source, ...], compared: tuple[Source, ...]
) -> Inputs[MarketsRequest]:
    """Read every market and pin the request. Its read options apply to the main data only."""
    request = request.model_copy(update={"series": None})
    members = list(members_of(found, request.read_options(), request.only))
    read_result = loading.read(found, request)
    if len(read_result.series_names) < 2:
        _ = read_result.dataset  # its question, if it has one, comes with its choices
        if request.beside == "bundled":
            compared = compared or default_comparisons(members[0])
        selected([members[0].name], request.only)  # a name that is not there is refused
    elif request.only and any("," in member.name for member in members):
        only = ",".join(without_commas(member.name) for member in members)
        request = request.model_copy(update={"only": only})
    # The main data is compared with itself only where it is read in another way.
    distinct = {
        (source.digest, options): source
        for source in compared
        for options in [ReadOptions(**source.corrections)]
        if (source.uncorrected,) != found or options not in (ReadOptions(), request.read_options())
    }
    compared = tuple(distinct.values())
    members += [member for source in compared for member in compared_members(source)]
    if len(members) > MOST_MARKETS:
        raise InputError(f"At most {MOST_MARKETS} markets can be compared. Pick fewer.", "compare")
    seen: Counter[str] = Counter()
    for at, member in enumerate(members):
        seen[member.name] += 1
        if seen[member.name] > 1:
            members[at] = replace(member, name=f"{member.name} ({seen[member.name]})")
    panel = _panel(request, members)
    pins = {
        "data": tuple(source.reference for source in found),
        "compare": ",".join(source.reference for source in compared) or None,
        "benchmark": panel.basis.benchmark,
    }
    # A lone market needs no common window, which whole years would end before its latest yields.
    if request.span == "common" and len(members) > 1:
        request = request.pinned_to(panel)
    return Inputs(request.model_copy(update=pins), read_result, panel, found, compared)
