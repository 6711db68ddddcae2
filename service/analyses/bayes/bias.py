"""What the constraints do to Stambaugh's bias (Pettenuzzo, Timmermann and Valkanov, table 3)."""

from data.read_options import option
from engine.bayes import experiment, posterior
from engine.chunks import Progress, stage
from service.analyses.bayes.request import CONSTRAINTS, ModelRequest
from service.contract.analysis import Analysis, Inputs
from service.contract.formatting import Display
from service.contract.report import Axis, Column, Findings, Report, Table
from service.contract.requests import seed_option, truth_option
from service.presenting.distributions import density_series
from service.presenting.methods import OLS

_PAPER_LENGTHS = (200, 500, 800)
_MODELS = {"ols": OLS} | CONSTRAINTS


class BiasRequest(ModelRequest):
    """The model to fit, and the simulated samples to fit it to."""

    truth: str = truth_option()
    draws: int = option(5000, "Samples", "the number of simulated samples", ge=100, le=100_000)
    seed: int = seed_option()


def compute(inputs: Inputs[BiasRequest], progress: Progress) -> Findings:
    """Simulate the slope's distribution under OLS and under each constraint."""
    request, sample, model = inputs.request, inputs.sample, inputs.request.model()
    paper = request.truth == "paper"
    process = experiment.PAPER if paper else experiment.estimate(sample.r, sample.x)
    lengths, sign = (_PAPER_LENGTHS, 1) if paper else ((len(sample.r),), model.sign)
    rows, series, headline = [], {}, {"true_beta": process.beta}
    for number, length in enumerate(lengths):
        step = stage(progress, number / len(lengths), (number + 1) / len(lengths))
        outcomes = experiment.run(
            process, length, model.prior, model.scale, sign, request.draws, request.seed, step
        )
        for name, outcome in outcomes.items():
            moments = outcome.moments()
            rows.append([f"{length:,}", _MODELS[name].label, *moments])
            headline.setdefault(f"mean_beta_{name}", moments[0])
        draws = {_MODELS[name]: outcome.beta for name, outcome in outcomes.items()}
        title = f"The slope in samples of {length:,} periods"
        series[f"slopes_{length}"] = density_series(
            title, Axis(label="Slope β"), draws, process.beta
        )
    source = "the paper's monthly values" if paper else "the OLS estimates"
    table = Table(
        title=f"Estimates of a slope that is truly {process.beta:.4g}",
        note=f"{request.draws:,} samples at {source}; simulation errors in brackets. The forecast "
        "error is that of one period.",
        columns=[
            Column.text("Periods"),
            Column.text("Model"),
            *Column.with_error("Mean", "number", "simulation error"),
            *Column.with_error("Std. dev.", "number", "simulation error"),
            *Column.each("number", "Skewness", "Kurtosis"),
            *Column.with_error("Forecast RMSE", "percent", "simulation error"),
        ],
        rows=rows,
    )
    return Findings(
        headline=headline | {"length": lengths[0]}, tables={"bias": table}, series=series
    )


def answer(report: Report, display: Display) -> str:
    """State the true slope beside its mean estimates."""
    true, ols, premium, both = (
        display.number(report.number(name), "number")
        for name in ("true_beta", "mean_beta_ols", "mean_beta_premium", "mean_beta_both")
    )
    return (
        f"Where the true slope is {true}, samples of {report.number('length'):,.0f} periods give "
        f"{ols} on average by OLS, {premium} with a non-negative premium, and {both} with the "
        "sign imposed as well."
    )


def cost(inputs: Inputs[BiasRequest]) -> float:
    """Estimate the seconds taken to fit every simulated sample."""
    lengths = _PAPER_LENGTHS if inputs.request.truth == "paper" else (len(inputs.sample.r),)
    return inputs.request.draws * sum(6e-5 + 1.2e-7 * length for length in lengths)


ANALYSIS = Analysis(
    request=BiasRequest,
    sample=BiasRequest.predictor_sample,
    compute=compute,
    answer=answer,
    measures={"true_beta mean_beta_*": "number", "length": "count"},
    warm_up=posterior.warm_up,
    cost=cost,
    background=True,
)
