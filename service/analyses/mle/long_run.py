"""The long-run premium to lead with, beside the estimates that it draws on."""

import numpy as np

from data.alerts import Remedy, grave
from data.periods import fewest_returns
from data.samples.sample import Sample
from engine import mle
from engine.mle.uncertainty import interval, long_run
from engine.mle.uncertainty.long_run import LongRun
from engine.moments import Estimate
from service.contract.formatting import Display
from service.contract.report import Column, Findings, Report, Table
from service.presenting.methods import MLE, POSTERIOR, SAMPLE_MEAN
from service.presenting.plausibility import caution, interval_words, short_sample_words
from service.presenting.quoting import mean_words, quoted

ASSUMPTION = "the expected premium swings by a few points a year at most"
LONG_RUN_METHODS = {"posterior": POSTERIOR, "sample_mean": SAMPLE_MEAN, "mle": MLE}


def long_run_of(sample: Sample) -> LongRun:
    """The posterior, the sample mean, and whether the MLE extrapolates."""
    return long_run.long_run(sample.r, sample.x, sample.frequency.per_year)


def mean_beside(found: LongRun) -> Estimate:
    """The sample mean on the footing of the figure that leads."""
    return found.usual if found.extrapolates else found.sample_mean


def long_run_estimates(sample: Sample, found: LongRun) -> dict[str, Estimate]:
    """The three estimates that the overview, Long run and this page all show; logs a period."""
    bounds = interval.interval(sample.r, sample.x, sample.frequency.per_year)
    exact = Estimate(mle.fit(sample.r, sample.x).params["mle"].mu_r, *bounds)
    return {"posterior": found.posterior, "sample_mean": mean_beside(found), "mle": exact}


def extrapolation_warning(sample: Sample, found: LongRun) -> Findings:
    """A warning that names the rows that cause it, and offers the window without them."""
    if not found.extrapolates:
        return Findings()
    frequency, yields = sample.frequency, np.exp(sample.x)
    ends = long_run.trimming(sample.r, sample.x, fewest_returns(frequency))
    head, tail = ends or (1, 1)
    parts, window = [], {}
    if head:
        dates = frequency.span(sample.first - 1, sample.first + head - 2)
        parts.append(f"starts at {yields[0]:.2%} ({dates})")
        window["start"] = frequency.label(sample.first + head)
    if tail:
        parts.append(
            f"ends at {yields[-1]:.2%} ({frequency.span(sample.last - tail + 1, sample.last)})"
        )
        window["end"] = frequency.label(sample.last - tail)
    text = (
        f"The exact MLE extrapolates here, so the sample mean leads. The dividend yield "
        f"{' and '.join(parts)}, against a median of {np.median(yields):.2%}, and the MLE puts "
        f"its long-run level outside what the sample shows. "
        f"{'Leave those rows out' if ends else 'Widen the window'}."
    )
    kept = frequency.span(sample.first + head, sample.last - tail)
    remedies = [Remedy(f"Use {kept}", window)] if ends else []
    return Findings(warnings=[grave(text, *remedies, code="mle_extrapolates")])


def side_by_side(sample: Sample, found: LongRun, exact: Estimate, basis: str | None) -> Findings:
    """A table of the estimates on the bar's basis, with what each one's interval assumes."""
    textbook = "Independent returns, and nothing of the ratio"
    short = short_sample_words(len(sample.r) / sample.frequency.per_year, "the posterior's")
    rows = {
        POSTERIOR.label: (found.posterior, f"The model, and that {ASSUMPTION}"),
        MLE.label: (exact, "The model alone: the cautious interval"),
        SAMPLE_MEAN.label: (
            mean_beside(found),
            textbook if found.extrapolates else "The same as the posterior",
        ),
        "Sample mean, textbook": (found.usual, textbook),
    }
    table = Table(
        title="The estimates, and what each interval assumes",
        note=f"{mean_words(sample, basis).capitalize()}, with 90% intervals. The textbook interval "
        "ignores both that prices revert, which would narrow it, and that dividend growth "
        f"persists, which would widen it.{short}",
        columns=[
            Column.text("Estimator"),
            *Column.each("rate", "Estimate", "5%", "95%"),
            Column.text("The interval assumes"),
        ],
        rows=[
            [label, *quoted(logs, basis, sample), words] for label, (logs, words) in rows.items()
        ],
    )
    headline = found.lead.named("long_run") | found.posterior.named("posterior")
    headline |= found.sample_mean.named("sample_mean_model")
    headline["extrapolates"] = found.extrapolates
    return Findings(headline=headline, tables={"intervals": table}) | extrapolation_warning(
        sample, found
    )


def lead_sentence(report: Report, display: Display, mean: float, name: str = "long_run") -> str:
    """The headline figure `name` in a sentence, against the sample mean `mean`."""
    info, value = report.sample, report.number(name)
    ends = interval_words(report.number(f"{name}_low"), report.number(f"{name}_high"), display)
    measure = report.labels.get("long_run", f"mean {info.basis}")
    figure = f"{display.rate(value)} ({measure}; {ends})"
    doubt = caution(value, display, info.estimand)
    if report.headline.get("extrapolates") == 0:
        return (
            f"From {info.start} to {info.end}, the long-run {info.estimand} net of luck is "
            f"{figure}, against a sample mean of {display.percent(mean)}.{doubt}"
            f"{short_sample_words(info.observations / display.frequency.per_year)}"
        )
    why = ""
    if "extrapolates" in report.headline:
        why = " The MLE extrapolates in this window, so it is set aside."
    return f"From {info.start} to {info.end}, the {info.estimand} averaged {figure}.{doubt}{why}"
