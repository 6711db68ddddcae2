"""Lux's estimates, computed now."""

from engine.chunks import Progress
from engine.kalman import search
from service.analyses.kalman.published_lux import ESTIMATES, IMPLIED, PAPER
from service.analyses.kalman.replication import implications
from service.contract.analysis import Inputs
from service.replicating.comparisons import Comparison, ReplicationRequest
from service.replicating.findings import paper_analysis
from service.replicating.on_data import on_data


def quick(seed: int) -> list[Comparison]:
    """Compare the tables that need no data and little time."""
    return [implications(PAPER, IMPLIED)]


def comparisons(inputs: Inputs[ReplicationRequest], progress: Progress) -> list[Comparison]:
    """Compare the paper's estimates on the chosen data, and then the tables that need none."""
    estimates = [c for table in ESTIMATES for c in on_data(PAPER, (table,), inputs)]
    return [*estimates, *quick(inputs.request.seed)]


ANALYSIS = paper_analysis(comparisons, search.warm_up, (PAPER,))
