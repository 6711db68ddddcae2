"""How every estimator behaves in samples like this one (Avdis and Wachter, table 6)."""

from collections.abc import Mapping

import numpy as np

from data.read_options import option
from data.samples.sample import Sample
from engine import mle
from engine.chunks import Progress, stage
from engine.mle.monte_carlo import bias
from engine.summaries import summarise
from service.analyses.mle.labels import ESTIMATORS, PARAMETERS
from service.analyses.mle.long_run import extrapolation_warning, long_run_of
from service.contract.analysis import Analysis, Inputs
from service.contract.formatting import Display
from service.contract.report import Axis, Column, Findings, Report, Table
from service.contract.requests import ReturnsRequest, seed_option
from service.presenting.distributions import SUMMARY_COLUMNS, density_series, summary_cells
from service.presenting.methods import Method

_CORRECTION_DRAWS = 50_000  # the correction takes some five trials


class SimulationRequest(ReturnsRequest):
    """The returns to use, and the number and seed of the simulated samples."""

    draws: int = option(10_000, "Samples", "the number of simulated samples", ge=100, le=500_000)
    seed: int = seed_option()


def distributions(
    name: str,
    title: str,
    truth: mle.Parameters,
    draws: mle.Estimates,
    basis: str,
    estimators: Mapping[str, Method] = ESTIMATORS,
) -> Findings:
    """Table every estimator's distribution, and chart the densities for each parameter."""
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


def premium_statistic(draws: mle.Estimates, statistic: str, prefix: str = "") -> dict[str, float]:
    """Return the "sd" or "mean" of the MLE and of the sample mean, with simulation errors."""
    exact, mean = (summarise(draws[estimator]["mu_r"]) for estimator in ("mle", "sample"))
    return {
        f"{prefix}{statistic}_{name}{part}": getattr(summary, statistic + part)
        for name, summary in (("mle", exact), ("sample_mean", mean))
        for part in ("", "_error")
    }


def _correction_notes(
    correction: mle.BiasCorrection, estimate: mle.Parameters, sample: Sample
) -> list[str]:
    """Note that the data rules out the corrected values, or else that θ stopped at its cap."""
    if (ratio := correction.likelihood_ratio(estimate, sample.r, sample.x)) > bias.CRITICAL_RATIO:
        return [
            f"The data rejects the bias-corrected β and θ (likelihood ratio {ratio:,.0f}, against "
            f"{bias.CRITICAL_RATIO:.0f} at the 1% level). Read the bias-corrected spreads as a "
            "stress test, not as standard errors."
        ]
    capped = (
        f"θ is so near 1 that its bias is corrected only in part, to {correction.truth.theta:.4f}. "
        "The true spread may be wider still."
    )
    return [capped] if correction.partial else []


def compute(inputs: Inputs[SimulationRequest], progress: Progress) -> Findings:
    """Simulate the estimators at the exact MLE, and again at bias-corrected values."""
    request, sample = inputs.request, inputs.sample
    length, basis = len(sample.r), sample.basis.label
    estimate = mle.fit(sample.r, sample.x).params["mle"]
    share = request.draws / (2 * request.draws + _CORRECTION_DRAWS)
    first = mle.simulate(estimate, length, request.draws, request.seed, stage(progress, 0, share))
    cap, middle = bias.MONTHLY_THETA_CAP**sample.frequency.months, stage(progress, share, 1 - share)
    correction = mle.correct_bias(estimate, length, request.seed, cap, middle)
    truth = correction.truth
    second = mle.simulate(truth, length, request.draws, request.seed, stage(progress, 1 - share, 1))
    headline = {"corrected_beta": truth.beta, "corrected_theta": truth.theta}
    for prefix, draws in (("", first), ("corrected_", second)):
        headline |= premium_statistic(draws, "sd", prefix)
        headline[f"{prefix}mean_beta"] = summarise(draws["mle"]["beta"]).mean
    return (
        Findings(headline=headline, notes=_correction_notes(correction, estimate, sample))
        | extrapolation_warning(sample, long_run_of(sample))
        | distributions("estimates", "drawn at the estimates", estimate, first, basis)
        | distributions("corrected", "drawn at bias-corrected values", truth, second, basis)
    )


def answer(report: Report, display: Display) -> str:
    """Give the standard deviations of the MLE and the sample mean in both simulations."""

    def spread(name: str) -> str:
        return display.percent(report.number(name))

    return (
        f"Across {report.request['draws']:,} samples like this one, the MLE has a standard "
        f"deviation of {spread('sd_mle')} {display.per}, against {spread('sd_sample_mean')} for "
        f"the sample mean; with the bias in θ and β corrected, {spread('corrected_sd_mle')} "
        f"against {spread('corrected_sd_sample_mean')}."
    )


def simulation_cost(draws: int, length: float) -> float:
    """Estimate the seconds of every estimator on `draws` Gaussian samples of this length."""
    return draws * (4e-6 + 5e-9 * length)


def cost(inputs: Inputs[SimulationRequest]) -> float:
    """Estimate the seconds that `compute` takes."""
    return simulation_cost(2 * inputs.request.draws + _CORRECTION_DRAWS, len(inputs.sample.r))


ANALYSIS = Analysis(
    request=SimulationRequest,
    sample=SimulationRequest.sample,
    compute=compute,
    answer=answer,
    measures={"sd_* corrected_sd_*": "rate", "*_beta corrected_theta": "number"},
    warm_up=mle.warm_up,
    cost=cost,
    background=True,
)
