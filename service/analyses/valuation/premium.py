"""The premium of a valuation, quoted from the page that works it out, and its risk-free rate."""

import math
from dataclasses import dataclass, replace

import numpy as np

from data.dataset import Dataset
from data.errors import IncompleteError, InputError
from data.origins import catalogue
from data.periods import last_day
from data.read_options import ReadOptions
from data.samples.market import bond_yields
from engine.basis import Conversion
from engine.history.horizon import cooper
from engine.moments import Estimate
from service.analyses.today.exports import METHODS
from service.analyses.valuation.known import Known
from service.analyses.valuation.references import References
from service.analyses.valuation.request import ValuationRequest
from service.contract.analysis import Inputs
from service.contract.report import Report
from service.presenting.dates import day_name, month_name
from service.running import registry, runner
from service.storage import loading

_BASES = ("arithmetic", "geometric")
_FRED = {"10": "DGS10", "20": "DGS20", "real": "DFII10"}
_TREASURIES = {"10": "ten-year", "20": "twenty-year", "real": "ten-year inflation-indexed"}


@dataclass(frozen=True)
class Rate:
    """A risk-free rate, with what it is, its date and its source."""

    value: float
    name: str
    date: str
    source: str
    is_real: bool = False


@dataclass(frozen=True)
class Premium:
    """A premium on each basis on which it is known, and where it is from."""

    by_basis: dict[str, Estimate]
    date: str
    source: str
    cooper: float = math.nan  # the arithmetic figure after Cooper's correction
    report: Report | None = None


def quote(inputs: Inputs[ValuationRequest], name: str, options: dict[str, str]) -> Report:
    """Return another analysis's Report on the same data, from the cache if it is there."""
    task = runner.prepare(registry.find(name), options, inputs.sources)
    return task.cached() or task.compute_and_keep()


def _today(inputs: Inputs[ValuationRequest], known: Known) -> Report:
    return quote(inputs, "today", known.options | {"basis": "log"})


def _forecast(inputs: Inputs[ValuationRequest], known: Known) -> Premium:
    request, report = inputs.request, _today(inputs, known)
    name = request.premium_from
    if name == "today":
        name, source = "premium", report.labels["method"]
    elif name in report.headline:
        cash = f", counting {report.labels['cash']}" if name == "implied" else ""
        source = f"{METHODS[name].label}, as on Today{cash}."
    else:
        text = f"{METHODS[name].label} has no figure here. {report.labels[f'{name}_absent']}"
        raise InputError(text, "premium_from", {"today": "Use today's figure"})
    rate, variance = report.number("risk_free"), report.number("volatility") ** 2
    by_basis = {
        basis: Estimate(*map(Conversion(basis, rate, variance).premium, report.estimate(name)))
        for basis in _BASES
    }
    means = (math.log(math.exp(rate) + by_basis[basis].value) for basis in _BASES)
    years = len(known.sample.r) / known.sample.frequency.per_year
    corrected = cooper(next(means), next(means), years, request.ahead) - math.expm1(rate)
    return Premium(by_basis, month_name(report.labels["date"]), source, corrected, report)


def _average(inputs: Inputs[ValuationRequest], known: Known) -> Premium:
    window = {"end": inputs.dataset.frequency.label(known.priced)}
    report = quote(inputs, "history", known.options | window)
    by_basis = {b: Estimate.normal(report.number(b), report.number(f"{b}_se")) for b in _BASES}
    span = f"{report.sample.start} to {report.sample.end}"
    source = f"The average {report.labels['subject']}, as on Long run."
    return Premium(by_basis, span, source, report.headline.get("cooper") or math.nan, report)


def premium_of(inputs: Inputs[ValuationRequest], known: Known | None) -> Premium:
    """Return the premium that the request chooses."""
    request = inputs.request
    if request.premium is not None or not known:
        own = Estimate(request.fraction("premium"), math.nan, math.nan)
        return Premium({str(request.basis): own}, "", "Typed.")
    found = (_average if request.premium_from == "average" else _forecast)(inputs, known)
    if request.correction == "cooper" and math.isnan(found.cooper):
        text = f"The history is too short for Cooper's correction over {request.ahead} years."
        raise InputError(f"{text} Shorten the horizon.", "years")
    return found


def _is_ten_year_average(dataset: Dataset, month: int) -> bool:
    """Say whether the data's last yields are Shiller's, as Goyal and Welch's recent ones are."""
    shillers = bond_yields(loading.read((catalogue.bundled("shiller"),), ReadOptions()).dataset)
    own = bond_yields(dataset).rename(lambda period: (period + 1) * dataset.frequency.months - 1)
    gaps = (own.loc[:month] - shillers).dropna().iloc[-3:]
    return len(gaps) == 3 and bool((gaps.abs() < 5e-5).all())


def _bond_words(inputs: Inputs[ValuationRequest], month: int) -> tuple[str, str]:
    """Return what the data's bond yield is, and its source."""
    provenance = inputs.dataset.provenance
    span = provenance.at("Bond yield", month) if provenance else None
    source = f"{span.source}, {span.status}" if span else runner.title_of(inputs.sources)
    if span and not span.source.startswith("Goyal"):
        return "US ten-year Treasury yield", f"{source}: {span.note}".removesuffix(": ")
    if _is_ten_year_average(inputs.dataset, month):
        return "US ten-year Treasury yield, the month's average", source
    if inputs.request.maturity and inputs.request.risk_free is None:
        return f"{inputs.request.maturity:g}-year bond yield", source
    return "Long-term government bond yield, maturity not stated", source


def measured_rate(inputs: Inputs[ValuationRequest], known: Known) -> Rate | None:
    """Return the rate that the data's premium is over, or None if the data has no such rate."""
    request, dataset = inputs.request, inputs.dataset
    if known.sample.basis.benchmark == "bills":
        report = _today(inputs, known)
        how = report.labels["rate"] or "The data's last bill rate."
        name = f"Return expected of bills over {request.ahead} years"
        value = math.expm1(report.number("risk_free"))
        return Rate(value, name, month_name(report.labels["date"]), how, dataset.real)
    yields = (
        bond_yields(dataset).loc[known.priced - dataset.frequency.per_year : known.priced].dropna()
    )
    if yields.empty:
        return None
    month = (yields.index[-1] + 1) * dataset.frequency.months - 1
    name, source = _bond_words(inputs, month)
    if request.bond_yield is not None:
        return Rate(
            request.fraction("bond_yield"), name.split(",")[0], day_name(known.day), "Typed."
        )
    dated = dataset.provenance and dataset.provenance.dated("Bond yield", month)
    label = dataset.frequency.label(
        dated // dataset.frequency.months if dated else yields.index[-1]
    )
    return Rate(float(yields.iloc[-1]), name, month_name(label), f"{source}.", dataset.real)


def chosen_rate(
    request: ValuationRequest, known: Known | None, references: References
) -> Rate | None:
    """Return the typed rate or FRED's. None stands for the data's own."""
    if request.risk_free is not None or not known:
        name = f"{request.maturity:g}-year rate" if request.maturity else "Maturity not stated"
        date, is_real = day_name(request.day) if request.day else "", request.terms == "real"
        return Rate(
            request.fraction("risk_free"), f"{name}{', real' * is_real}", date, "Typed.", is_real
        )
    if request.rate in (None, "data"):
        return None
    series = _FRED[str(request.rate)]
    if not (found := references.daily_rate(series, known.day)):
        raise InputError(
            f"FRED's {series} is not stored for {day_name(known.day)}. Get it on the Data page or "
            f"with “premia update {series}”, or type the rate.",
            "rate",
            {"data": "Use the data's own"},
        )
    name = f"US {_TREASURIES[str(request.rate)]} Treasury yield"
    return Rate(found[0], name, day_name(found[1]), f"FRED's {series}.", request.rate == "real")


def no_rate() -> InputError:
    """Return the error for data from which no risk-free rate can be read."""
    return IncompleteError("This data has no bond yield. Type the risk-free rate.", "risk_free")


def corporate_rate(
    request: ValuationRequest, dataset: Dataset | None, known: Known | None
) -> Rate | None:
    """Return the typed corporate bond yield, or the data's Baa yield.

    Where that has stopped, its last spread is added to the government bond yield.
    """
    if request.corporate_yield is not None:
        return Rate(request.fraction("corporate_yield"), "the typed corporate bond yield", "", "")
    if not dataset or not known or dataset.corporate_yield is None:
        return None
    government = bond_yields(dataset).loc[: known.priced].ffill()
    if (own := dataset.corporate_yield.loc[: known.priced].dropna()).empty:
        return None
    last = own.index[-1]
    found = Rate(float(own[last]), "the Baa corporate bond yield", "", "")
    if last == known.priced or np.isnan(moved := government.iloc[-1] - government[last]):
        return found
    since = day_name(last_day(dataset.frequency.label(last)))
    return replace(found, value=found.value + moved, name=f"{found.name} at its spread of {since}")
