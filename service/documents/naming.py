"""Names the model behind a table or a chart, for a file that is read away from its page."""

import re

from anyascii import anyascii

from data.periods import Frequency
from service.contract.formatting import source_line
from service.contract.report import Report, Series, Table
from service.contract.requests import PredictorRequest, Request
from service.running import registry

# The sample's basis says how returns are measured, and an upload's id in `compare` is secret.
_UNSAID = {*Request.model_fields, "returns", "compare"}
# The options that tell one model from another. A file's name has no room for the rest.
_IN_NAME = (
    "predictor also horizon years prior constraint reinvest growth period likelihood payout lead "
    "premium_from truth preset process"
)
_AHEAD = re.compile(r"\w+ (?:month|quarter|half-year|year)s? ahead")
_LONGEST_PART, _LONGEST_NAME = 40, 180


def _options(report: Report, item: Table | Series) -> dict[str, str]:
    """Return the analysis's own options, without those that the item ranges over or overrides."""
    analysis, unsaid = registry.find(report.request["analysis"]), set(_UNSAID)
    if analysis.sample is PredictorRequest.listing_sample:
        unsaid.add("predictor")
    by_horizon = isinstance(item, Table) and item.columns[0].label.endswith("s ahead")
    if by_horizon or _AHEAD.search(item.title):
        unsaid |= {"horizon", "years"}
    names = (name for name in analysis.request.model_fields if name not in unsaid)
    given = {name: report.request[name] for name in names if name in report.request}
    return {name: f"{v:g}" if isinstance(v, float) else str(v) for name, v in given.items()}


def source_and_settings(report: Report, table: Table) -> str:
    """Write a table's source line, after the returns and the options that it was computed with."""
    if table.source:  # it does not come from this request's data
        return source_line(report, table)
    request, sample = registry.find(report.request["analysis"]).request, report.sample
    said = [f"{sample.basis}, on {sample.frequency} data"] if sample.start else []
    for name, value in _options(report, table).items():
        label = (request.choices(name) or {}).get(value, value)
        said.append(f"{request.model_fields[name].title}: {label}")
    settings = f"Settings: {'; '.join(said)}. " if said else ""
    return settings + source_line(report, table)


def _slug(text: str) -> str:
    """Keep only letters and digits, since a column's or a series' name is the user's text."""
    return "-".join(re.findall("[a-z0-9]+", anyascii(text).lower()))[:_LONGEST_PART].strip("-")


def file_stem(report: Report, name: str, item: Table | Series) -> str:
    """Name an item's file by its analysis, its model, its horizon, its returns and its window."""
    sample, options = report.sample, _options(report, item)
    parts = [report.request["analysis"], name]
    if not item.source:
        noun = Frequency[sample.frequency].noun
        forms = {"horizon": f"{{}}-{noun}-horizon", "years": "{}-year-horizon"}
        if not options.get("horizon", "").isdigit():  # it is named, as in "year"
            del forms["horizon"]
        forms |= {"predictor": "{}", "also": "with {}"}
        chosen = (option for option in _IN_NAME.split() if option in options)
        parts += [forms.get(each, f"{each} {{}}").format(options[each]) for each in chosen]
        parts += _AHEAD.findall(item.title)
        basis = options.get("basis", "")
        parts.append(basis if basis not in sample.basis else "")
        if sample.start:
            parts.append(sample.basis)
        if sample.start and not sample.own_spans:
            parts += [report.request.get("series", ""), f"{sample.start} to {sample.end}"]
    return "_".join(filter(None, map(_slug, parts)))[:_LONGEST_NAME].replace("_", "-", 1)
