"""Pettenuzzo, Timmermann and Valkanov's tables, computed now."""

from dataclasses import replace

from data.periods import months_of
from engine.bayes import experiment, posterior
from engine.chunks import Progress
from engine.summaries import summarise
from service.analyses.bayes.published import BIAS, FITTED_START, FORECASTS, PAPER, SCALE, SLOPES
from service.analyses.bayes.table import table_cost
from service.contract.analysis import Inputs
from service.contract.report import Report
from service.replicating.comparisons import (
    PAPER_COST,
    Comparison,
    ReplicationRequest,
    compare,
    link_to,
    simulated,
    simulation_note,
)
from service.replicating.figures import Estimates
from service.replicating.findings import paper_analysis
from service.replicating.on_data import on_data
from service.replicating.verdicts import Computed


def _cells(report: Report, table: Estimates) -> dict[str, float | None]:
    """The table's figures, from the headline of `bayes-table`."""
    prefix, found = "beta" if table is SLOPES else "oos_r2", {}
    for figure in table.figures:
        predictor, kind = figure.key.split(".")
        found[figure.key] = report.headline.get(f"{prefix}_{kind.lower()}_{predictor}")
    return found


def _simulated_slopes(process: experiment.Process, length: int, seed: int) -> dict[str, Computed]:
    outcomes = experiment.run(process, length, "jeffreys", SCALE, 1, BIAS[length].draws, seed)
    return {
        f"{model}.{statistic}": simulated(summarise(outcome.beta), statistic)
        for model, outcome in outcomes.items()
        for statistic in ("mean", "sd")
    }


def _bias(length: int, seed: int) -> Comparison:
    table, found = BIAS[length], _simulated_slopes(experiment.PAPER, length, seed)
    link = link_to(
        "/bayes", truth="paper", draws=table.draws, seed=seed, tab="bias", run="bayes-bias"
    )
    note = simulation_note(table.draws, seed)
    return compare(PAPER, table, found, note, lambda key: link)


def _bias_with_fitted_start(length: int, seed: int) -> Comparison:
    own = BIAS[length]
    table = replace(
        own,
        key=f"{own.key}_fitted_start",
        subject=f"a start that would explain it, in {length} months",
        note="The means then come close; the Bayesian standard deviations stay lower.",
    )
    found = _simulated_slopes(replace(experiment.PAPER, x_offset=FITTED_START), length, seed)
    why = (
        f"Here every sample starts with the predictor {FITTED_START} above its mean. That value "
        "was fitted to this table, so it is an explanation, not a replication."
    )
    note = simulation_note(table.draws, seed)
    link = link_to("/bayes", "With the usual start", truth="paper", tab="bias")
    return replace(compare(PAPER, table, found, note, lambda key: link), apart=why)


def quick(seed: int) -> list[Comparison]:
    """Compare the one panel of Table 3 that is quick to simulate."""
    return [_bias(min(BIAS), seed)]


def slower(seed: int) -> list[Comparison]:
    """Compare the longer panels of Table 3."""
    return [_bias(length, seed) for length in sorted(BIAS)[1:]]


def comparisons(inputs: Inputs[ReplicationRequest], progress: Progress) -> list[Comparison]:
    """Compare Tables 1 and 2 on the chosen data, and Table 3 by simulation."""
    estimates = on_data(PAPER, (SLOPES, FORECASTS), inputs, _cells)
    seed = inputs.request.seed
    return [
        *estimates,
        *(part(length, seed) for part in (_bias, _bias_with_fitted_start) for length in BIAS),
    ]


def cost(inputs: Inputs[ReplicationRequest]) -> float:
    """Estimate the seconds taken by the simulations and the tables."""
    months = months_of(FORECASTS.end)[1] - months_of(FORECASTS.start)[0]
    length = min(months, len(inputs.sample.r))
    return 2 * PAPER_COST + table_cost(inputs.dataset.predictors.shape[1], length)


ANALYSIS = paper_analysis(comparisons, posterior.warm_up, (PAPER,), cost=cost)
