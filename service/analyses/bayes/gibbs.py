"""The paper's Gibbs sampler, as a cross-check on the exact posterior."""

import math

from data.read_options import option
from engine.bayes import gibbs, posterior
from engine.chunks import Progress
from engine.summaries import density, density_grid
from service.analyses.bayes.request import ModelRequest
from service.contract.analysis import Analysis, Inputs, in_turn
from service.contract.formatting import Display
from service.contract.report import Axis, Column, Findings, Report, Series, Table
from service.contract.requests import seed_option
from service.presenting.methods import BAYES, DENSITY_AXIS, OBSERVED

_TOLERANCE = 4  # the simulation errors within which the sampler agrees


class GibbsRequest(ModelRequest):
    """The model, and the length and seed of the chain."""

    iterations: int = option(20_000, "Draws", "the length of the chain", ge=500, le=1_000_000)
    seed: int = seed_option()


def compute(inputs: Inputs[GibbsRequest], progress: Progress) -> Findings:
    """Run the sampler, and set its moments and density beside the exact ones."""
    request, sample = inputs.request, inputs.sample
    exact = posterior.posterior(sample.r, sample.x, request.model())
    chain = gibbs.sample(
        sample.r, sample.x, request.model(), request.iterations, request.seed, progress
    )
    forecast = f"Forecast at {sample.labels()[-1]}"
    subjects = {
        "Slope β": (exact.beta, exact.beta_sd, chain.beta, chain.beta_ess),
        forecast: (exact.premium, exact.premium_sd, chain.premium, chain.premium_ess),
    }
    table = Table(
        title="The sampler beside the exact posterior",
        note=f"Simulation errors in brackets. In {chain.fallback_share:.1%} of draws the paper's "
        "accept-reject step kept failing, and a direct draw from the cone took its place.",
        columns=[
            Column.text("Quantity"),
            Column(label="Exact mean", unit="row"),
            *Column.with_error("Sampler's mean", "row", "simulation error"),
            *Column.each("row", "Exact std. dev.", "Sampler's std. dev."),
            Column(label="Effective sample size", unit="count"),
        ],
        rows=[
            [label, mean, draws.mean(), draws.std() / math.sqrt(size), sd, draws.std(), size]
            for label, (mean, sd, draws, size) in subjects.items()
        ],
        row_units=["number", "rate"],
    )
    grid = density_grid([chain.beta])
    chart = Series(
        title="The posterior of the slope, exact and sampled",
        note="The sampler's curve is smoothed, which blurs a constraint's edge.",
        x_axis=Axis(label="Slope β"),
        y_axis=DENSITY_AXIS,
        x=grid,
        traces=[
            BAYES.trace(exact.beta_density(grid), label="Exact"),
            OBSERVED.trace(density(chain.beta, grid), label="Sampler", style="dashed"),
        ],
    )
    headline = {
        "beta": chain.beta.mean(),
        "beta_error": chain.beta.std() / math.sqrt(chain.beta_ess),
        "beta_exact": exact.beta,
        "effective_sample_size": chain.beta_ess,
    }
    return Findings(headline=headline, tables={"sampler": table}, series={"sampled_slope": chart})


def answer(report: Report, display: Display) -> str:
    """State whether the sampler's mean slope agrees with the exact one."""
    gap = abs(report.number("beta") - report.number("beta_exact")) / report.number("beta_error")
    return (
        f"The sampler {'agrees' if gap < _TOLERANCE else 'disagrees'} with the exact posterior: "
        f"its mean slope is {gap:.1f} simulation errors away, with an effective sample size of "
        f"{report.number('effective_sample_size'):,.0f}."
    )


ANALYSIS = Analysis(
    request=GibbsRequest,
    sample=GibbsRequest.predictor_sample,
    compute=compute,
    answer=answer,
    measures={"beta beta_exact": "number", "effective_sample_size": "count"},
    warm_up=in_turn(posterior.warm_up, gibbs.warm_up),
    cost=lambda inputs: 1.5e-6 * inputs.request.iterations,
    background=True,
)
