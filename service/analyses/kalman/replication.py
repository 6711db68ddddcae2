"""Van Binsbergen and Koijen's estimates, computed now."""

from collections.abc import Mapping

from engine.chunks import Progress
from engine.kalman import implied, search
from engine.kalman.model import model_at
from service.analyses.kalman.published import CASH, IMPLIED, MARKET, PAPER
from service.contract.analysis import Inputs
from service.replicating.comparisons import (
    Comparison,
    ReplicationRequest,
    from_printed_inputs,
    link_to,
)
from service.replicating.figures import Exhibit, Paper
from service.replicating.findings import paper_analysis
from service.replicating.on_data import on_data


def _implications(values: Mapping[str, float]) -> dict[str, float]:
    """Compute A, B₁, B₂ and the variance shares from a table's parameters."""
    parameters, line = model_at(values)
    shares = {
        f"{name}.{at}": share
        for name, parts in implied.decompositions(parameters, line).items()
        for at, share in enumerate(parts)
    }
    return dict(zip(("A", "B1", "B2"), line.coefficients(parameters), strict=True)) | shares


def implications(paper: Paper, table: Exhibit) -> Comparison:
    """Compare the figures that follow from a table's printed parameters."""
    link = link_to("/kalman", "The formulas", tab="model")
    return from_printed_inputs(paper, table, _implications, link)


def quick(seed: int) -> list[Comparison]:
    """Compare the tables that need no data and little time."""
    return [implications(PAPER, IMPLIED)]


def comparisons(inputs: Inputs[ReplicationRequest], progress: Progress) -> list[Comparison]:
    """Compare the paper's estimates on the chosen data, and then the tables that need none."""
    estimates = [c for table in (CASH, MARKET) for c in on_data(PAPER, (table,), inputs)]
    return [*estimates, *quick(inputs.request.seed)]


ANALYSIS = paper_analysis(comparisons, search.warm_up, (PAPER,))
