"""Pettenuzzo, Timmermann and Valkanov's tables, computed now."""

from typing import cast

from data.periods import months_of
from data.predictive import predictor_label
from engine.bayes import experiment, posterior
from engine.chunks import Progress
from engine.summaries import summarise
from service.analyses.bayes.published import BIAS, FORECASTS, PAPER, SCALE, SLOPES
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


def _cells(report: Report, table: Estimates) -> dict[str, float | None]:
    """From `bayes-table`, which has a row for each predictor and a column for each model."""
    source = report.tables["slopes" if table is SLOPES else "oos_r2"]
    columns, found = [column.label for column in source.columns], {}
    for figure in table.figures:
        predictor, kind = figure.key.split(".")
        for row in source.rows:
            if str(row[0]).startswith(predictor_label(predictor)):
                found[figure.key] = cast(float | None, row[columns.index(f"{kind}, σβ {SCALE}")])
    return found


def _bias(length: int, seed: int) -> Comparison:
    table = BIAS[length]
    outcomes = experiment.run(experiment.PAPER, length, "jeffreys", SCALE, 1, table.draws, seed)
    found = {
        f"{model}.{statistic}": simulated(summarise(outcome.beta), statistic)
        for model, outcome in outcomes.items()
        for statistic in ("mean", "sd")
    }
    link = link_to(
        "/bayes", truth="paper", draws=table.draws, seed=seed, tab="bias", run="bayes-bias"
    )
    note = simulation_note(table.draws, seed)
    return compare(PAPER, table, found, note, lambda key: link)


def quick(seed: int) -> list[Comparison]:
    return [_bias(min(BIAS), seed)]


def comparisons(inputs: Inputs[ReplicationRequest], progress: Progress) -> list[Comparison]:
    estimates = on_data(PAPER, (SLOPES, FORECASTS), inputs, _cells)
    return [*estimates, *(_bias(length, inputs.request.seed) for length in BIAS)]


def cost(inputs: Inputs[ReplicationRequest]) -> float:
    months = months_of(FORECASTS.end)[1] - months_of(FORECASTS.start)[0]
    length = min(months, len(inputs.sample.r))
    return PAPER_COST + table_cost(inputs.dataset.predictors.shape[1], length)


ANALYSIS = paper_analysis(
    comparisons,
    posterior.warm_up,
    (PAPER,),
    cost=cost,
)
