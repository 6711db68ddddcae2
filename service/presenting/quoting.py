"""A method's log figure, on the basis in the bar."""

import numpy as np

from data.samples.sample import Sample
from engine.basis import Conversion
from engine.moments import Estimate
from service.contract.formatting import Display
from service.contract.report import Findings, Report


def quoted(estimate: Estimate, basis: str | None, sample: Sample) -> Estimate:
    """A log estimate a period on this basis: the figure a year, over the periods in a year."""
    if basis in (None, "log") or sample.basis.returns == "simple":
        return estimate
    f, net = sample.frequency.per_year, sample.basis.returns == "log"
    rate = np.nan_to_num(np.log1p(sample.benchmark)) * net
    conversion = Conversion.of(str(basis), sample.r, rate, f)
    return Estimate(*(float(conversion.premium(f * figure)) / f for figure in estimate))


def quotation(estimate: Estimate, basis: str | None, sample: Sample) -> Findings:
    """The headline figure `quoted`, where the bar asks for a basis other than the estimate's."""
    if basis in (None, "log") or sample.basis.returns == "simple":
        return Findings()
    return Findings(headline=quoted(estimate, basis, sample).named("quoted"))


def mean_words(sample: Sample, basis: str | None) -> str:
    """What `quoted` gives, as in "geometric mean return over bonds"."""
    if basis in (None, "log") or sample.basis.returns == "simple":
        return f"mean {sample.basis.label}"
    return f"{basis} mean {sample.basis.label.replace('log ', '')}"


def quotation_words(report: Report, display: Display) -> str:
    """A sentence to follow a log figure, where the bar asks for another basis."""
    if "quoted" not in report.headline:
        return ""
    basis = report.request["basis"]
    article = "an" if basis == "arithmetic" else "a"
    return f" As {article} {basis} mean, that is {display.percent(report.number('quoted'))}."
