"""How every estimator behaves in samples like this one (Avdis and Wachter, table 6)."""

from collections.abc import Mapping
from dataclasses import asdict

import numpy as np

from data.read_options import option
from data.samples.sample import Sample
from engine import mle
from engine.chunks import Progress, stage
from engine.summaries import summarise
from service.analyses.mle.labels import ESTIMATORS, PARAMETERS
from service.analyses.mle.long_run import extrapolation_warning, long_run_of
from service.contract.analysis import Analysis, Inputs
from service.contract.formatting import Display
from service.contract.report import Axis, Column, Findings, Report, Table
from service.contract.requests import ReturnsRequest, seed_option
from service.presenting.distributions import SUMMARY_COLUMNS, density_series, summary_cells
from service.presenting.methods import Method

_MONTHLY_THETA_CAP = 0.998  # the paper's panel B
_CORRECTION_DRAWS = 50_000  # the correction takes some five trials
_REJECTED = 9.21  # the 1% point of χ² with two degrees of freedom


class SimulationRequest(ReturnsRequest):
    draws: int = option(10_000, "Samples", "the number of simulated samples", ge=100, le=500_000)
    seed: int = seed_option()


def panel(
    name: str,
    title: str,
    truth: mle.Parameters,
    draws: mle.Estimates,
    basis: str,
    estimators: Mapping[str, Method] = ESTIMATORS,
) -> Findings:
    """A table of every estimator's distribution, and a density chart for each parameter."""
    rows, units, series, failures = [], [], {}, []
    for parameter, (label, unit) in PARAMETERS.items():
        true = getattr(truth, parameter)
        estimated = {
            method: values
            for estimator, method in estimators.items()
            if estimator in draws
            and np.isfinite(values := draws[estimator][parameter]).any()
            and np.nanmax(values) > np.nanmin(values)
        }
        for method, values in estimated.items():
            summary = summarise(values)
            rows.append([label, method.label, true, *summary_cells(summary)])
            units.append(unit)
            if summary.failed and parameter == "mu_r":
                failures.append(f" The {method.label} has no mean in {summary.failed:,} samples.")
        axis = Axis(label=f"Mean {basis}" if parameter == "mu_r" else label, unit=unit)
        series[f"{name}_{parameter}"] = density_series(f"{label}: {title}", axis, estimated, true)
    texts = [Column.text(label) for label in ("Parameter", "Estimator")]
    table = Table(
        title=f"Estimates in samples {title}",
        note=f"{len(draws['mle']['mu_r']):,} samples; simulation errors in brackets."
        + "".join(failures),
        columns=[*texts, Column(label="True", unit="row"), *SUMMARY_COLUMNS],
        rows=rows,
        row_units=units,
    )
    return Findings(tables={name: table}, series=series)


def _spreads(draws: mle.Estimates, prefix: str) -> dict[str, float]:
    headline: dict[str, float] = {}
    for name, estimator in (("mle", "mle"), ("sample_mean", "sample")):
        summary = summarise(draws[estimator]["mu_r"])
        headline |= {f"{prefix}sd_{name}": summary.sd, f"{prefix}sd_{name}_error": summary.sd_error}
    return headline | {f"{prefix}mean_beta": summarise(draws["mle"]["beta"]).mean}


def corrected(
    estimate: mle.Parameters, sample: Sample, seed: int, progress: Progress | None
) -> mle.BiasCorrection:
    cap = _MONTHLY_THETA_CAP**sample.frequency.months
    return mle.correct_bias(estimate, len(sample.r), seed, cap, progress)


def _misfit(estimate: mle.Parameters, truth: mle.Parameters, sample: Sample) -> list[str]:
    """Correcting β in full and θ in part can leave a pair that the data rules out."""
    best, there = (mle.log_likelihood(p, sample.r, sample.x) for p in (estimate, truth))
    if 2 * (best - there) <= _REJECTED:
        return []
    return [
        f"The data rejects the bias-corrected β and θ (likelihood ratio {2 * (best - there):,.0f}, "
        f"against {_REJECTED:.0f} at the 1% level). Read the bias-corrected spreads as a stress "
        "test, not as standard errors."
    ]


def compute(inputs: Inputs[SimulationRequest], progress: Progress) -> Findings:
    request, sample = inputs.request, inputs.sample
    length, basis = len(sample.r), sample.basis.label
    estimate = mle.fit(sample.r, sample.x).params["mle"]
    share = request.draws / (2 * request.draws + _CORRECTION_DRAWS)
    first = mle.simulate(estimate, length, request.draws, request.seed, stage(progress, 0, share))
    correction = corrected(estimate, sample, request.seed, stage(progress, share, 1 - share))
    truth = correction.truth
    second = mle.simulate(truth, length, request.draws, request.seed, stage(progress, 1 - share, 1))
    headline = _spreads(first, "") | _spreads(second, "corrected_")
    headline |= {f"corrected_{name}": asdict(truth)[name] for name in ("beta", "theta")}
    capped = (
        f"θ is so near 1 that its bias is corrected only in part, to {truth.theta:.4f}. The true "
        "spread may be wider still."
    )
    notes = _misfit(estimate, truth, sample) or [capped] * correction.partial
    return (
        Findings(headline=headline, notes=notes)
        | extrapolation_warning(sample, long_run_of(sample))
        | panel("estimates", "drawn at the estimates", estimate, first, basis)
        | panel("corrected", "drawn at bias-corrected values", truth, second, basis)
    )


def answer(report: Report, display: Display) -> str:
    def spread(name: str) -> str:
        return display.percent(report.number(name))

    return (
        f"Across {report.request['draws']:,} samples like this one, the MLE has a standard "
        f"deviation of {spread('sd_mle')} {display.per}, against {spread('sd_sample_mean')} for "
        f"the sample mean; with the bias in θ and β corrected, {spread('corrected_sd_mle')} "
        f"against {spread('corrected_sd_sample_mean')}."
    )


def simulation_cost(draws: int, length: float) -> float:
    """The seconds of every estimator on so many Gaussian samples."""
    return draws * (4e-6 + 5e-9 * length)


def cost(inputs: Inputs[SimulationRequest]) -> float:
    return simulation_cost(2 * inputs.request.draws + _CORRECTION_DRAWS, len(inputs.sample.r))


ANALYSIS = Analysis(
    request=SimulationRequest,
    sample=SimulationRequest.sample,
    compute=compute,
    answer=answer,
    warm_up=mle.warm_up,
    cost=cost,
    background=True,
)
