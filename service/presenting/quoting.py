"""A method's log figure, on the basis in the bar."""

import numpy as np

from data.samples.sample import Sample
from engine.basis import Conversion
from engine.moments import Estimate
from service.contract.formatting import Display
from service.contract.report import Findings, Report


def quoted(estimate: Estimate, basis: str | None, sample: Sample) -> Estimate:
    """Per period like `estimate`, so that times the periods in a year it is the yearly figure."""
    if basis in (None, "log"):
        return estimate
    f, net = sample.frequency.per_year, sample.basis.returns == "log"
    rate = np.nan_to_num(np.log1p(sample.benchmark)) * net
    conversion = Conversion.of(str(basis), sample.r, rate, f)
    return Estimate(*(float(conversion.premium(f * figure)) / f for figure in estimate))


def quotation(estimate: Estimate, basis: str | None, sample: Sample) -> Findings:
    if basis in (None, "log") or sample.basis.returns == "simple":
        return Findings()
    return Findings(headline=quoted(estimate, basis, sample).named("quoted"))


def quotation_words(report: Report, display: Display) -> str:
    if "quoted" not in report.headline:
        return ""
    return (
        f" As {_ARTICLES[report.request['basis']]} mean, that is "
        f"{display.percent(report.number('quoted'))}."
    )


_ARTICLES = {"geometric": "a geometric", "arithmetic": "an arithmetic"}
