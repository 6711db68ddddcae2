"""The two simulations that refit the present-value model in every sample."""

import numpy as np

from engine.chunks import Progress, stage
from engine.kalman import inference, search
from engine.kalman.model import Linearisation, Parameters, Specification, model_at
from engine.summaries import summarise
from service.analyses.cochrane import exports as cochrane
from service.analyses.kalman import exports as kalman
from service.analyses.kalman.exports import REFIT_CLIMBS, TEST_CLIMBS, climb_cost
from service.contract.analysis import Inputs
from service.replicating.comparisons import (
    Comparison,
    ReplicationRequest,
    compare,
    link_to,
    rejection_rate,
    simulated,
    simulation_note,
)
from service.replicating.figures import Exhibit
from service.replicating.findings import paper_analysis

BOOTSTRAP, YEARS = kalman.published.BOOTSTRAP, kalman.published.YEARS
_NULL_DRAWS = 1000
_RESTRICTIONS = 4
_OWN_ESTIMATES = "The link opens the same simulation at estimates from data, not at the paper's."


def _truth(table: Exhibit) -> tuple[Parameters, Linearisation]:
    """Build the model from a table's printed parameters."""
    return model_at({name: float(printed) for name, printed in table.inputs.items()})


def _table_12(seed: int, progress: Progress | None) -> Comparison:
    draws = BOOTSTRAP.draws
    fits = inference.bootstrap(*_truth(BOOTSTRAP), YEARS, Specification(), draws, seed, progress)
    found = {
        f"{name}.{statistic}": simulated(summarise(values), statistic)
        for name, values in fits.items()
        for statistic in ("mean", "q50", "sd")
    }
    link = link_to("/kalman", "On data", tab="bootstrap")
    note = f"{simulation_note(draws, seed)} {_OWN_ESTIMATES}"
    return compare(kalman.published.PAPER, BOOTSTRAP, found, note, lambda key: link)


def _size(seed: int, progress: Progress | None) -> Comparison:
    """Simulate how often the χ² test rejects constant expected returns when they are true."""
    table = cochrane.published.LIKELIHOOD_RATIO
    statistics = inference.null_statistics(
        *_truth(table), YEARS, Specification(), "returns", _NULL_DRAWS, seed, progress
    )
    valid = statistics[np.isfinite(statistics)]
    rate = inference.chi2_size(valid, _RESTRICTIONS)
    found = {"size": rejection_rate(rate, valid.size)}
    link = link_to("/kalman", "On data", tab="tests")
    note = f"{simulation_note(valid.size, seed)} {_OWN_ESTIMATES}"
    return compare(
        cochrane.published.PAPER, table, found, note, lambda key: link, valid.size / table.draws
    )


def comparisons(inputs: Inputs[ReplicationRequest], progress: Progress) -> list[Comparison]:
    """Compare Table 12's bootstrap, and the size of the likelihood-ratio test."""
    seed = inputs.request.seed
    return [_table_12(seed, stage(progress, 0, 0.4)), _size(seed, stage(progress, 0.4, 1))]


def cost(inputs: Inputs[ReplicationRequest]) -> float:
    """Estimate the seconds of both simulations."""
    return (REFIT_CLIMBS * BOOTSTRAP.draws + TEST_CLIMBS * _NULL_DRAWS) * climb_cost(YEARS)


ANALYSIS = paper_analysis(comparisons, search.warm_up, background=True, cost=cost)
