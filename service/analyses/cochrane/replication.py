"""Hjalmarsson and Kiss's tables, computed now."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cache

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
    @cache
    def rates(delta: float, phi: float) -> dict[str, float]:
        design = replace(study.PAPER, delta=delta, phi=phi)
        return study.rejection_rates(design, 0.0, _PHI_MAX, SIZES.draws, seed)

    found = {}
    for figure in SIZES.figures:
        test, delta, phi = figure.key.split()
        rate = rates(float(delta), float(phi))[test]
        found[figure.key] = rejection_rate(rate, SIZES.draws)
    options = {"truth": "paper", "repetitions": SIZES.draws, "seed": seed}
    link = link_to("/cochrane", "Open", **options, tab="study", run="cochrane-study")
    note = simulation_note(SIZES.draws, seed)
    return compare(PAPER, SIZES, found, note, lambda key: link)


def quick(seed: int) -> list[Comparison]:
    link = link_to("/cochrane", "On data", tab="regressions")
    return [from_printed_inputs(PAPER, EFFICIENCY, _variance_ratios, link), _sizes(seed)]


def comparisons(inputs: Inputs[ReplicationRequest], progress: Progress) -> list[Comparison]:
    estimates = [c for table in (REAL, EXCESS) for c in on_data(PAPER, (table,), inputs)]
    return [*estimates, *quick(inputs.request.seed)]


ANALYSIS = paper_analysis(
    comparisons,
    significance.warm_up,
    (PAPER,),
)
