"""Hjalmarsson and Kiss's tables, computed now."""

from collections.abc import Mapping
from dataclasses import replace

from engine.chunks import Progress
from engine.cochrane import significance, study, system
from service.analyses.cochrane.published import EFFICIENCY, EXCESS, PAPER, REAL, SIZES
from service.contract.analysis import Inputs
from service.replicating.comparisons import (
    Comparison,
    ReplicationRequest,
    compare,
    from_printed_inputs,
    link_to,
    rejection_rate,
    simulation_note,
)
from service.replicating.findings import paper_analysis
from service.replicating.on_data import on_data

_PHI_MAX = 0.995


def _variance_ratios(values: Mapping[str, float]) -> dict[str, float]:
    return {
        figure.key: float(system.relative_efficiency(float(figure.key), **values))
        for figure in EFFICIENCY.figures
    }


def _sizes(seed: int) -> Comparison:
    found, rates = {}, {}
    for figure in SIZES.figures:
        test, delta, phi = figure.key.split()
        design = replace(study.PAPER, delta=float(delta), phi=float(phi))
        if design not in rates:
            rates[design] = study.rejection_rates(design, 0.0, _PHI_MAX, SIZES.draws, seed)
        found[figure.key] = rejection_rate(rates[design][test], SIZES.draws)
    options = {"truth": "paper", "repetitions": SIZES.draws, "seed": seed}
    link = link_to("/cochrane", "Open", **options, tab="study", run="cochrane-study")
    note = simulation_note(SIZES.draws, seed)
    return compare(PAPER, SIZES, found, note, lambda key: link)


def quick(seed: int) -> list[Comparison]:
    """Compare the figures that need no data: Table 1 and Figure 1."""
    link = link_to("/cochrane", "On data", tab="regressions")
    return [from_printed_inputs(PAPER, EFFICIENCY, _variance_ratios, link), _sizes(seed)]


def comparisons(inputs: Inputs[ReplicationRequest], progress: Progress) -> list[Comparison]:
    """Compare Tables 2 and 3 on the chosen data, and the figures that need none."""
    estimates = [c for table in (REAL, EXCESS) for c in on_data(PAPER, (table,), inputs)]
    return [*estimates, *quick(inputs.request.seed)]


ANALYSIS = paper_analysis(comparisons, significance.warm_up, (PAPER,))
