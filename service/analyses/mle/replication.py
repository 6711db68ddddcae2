"""Avdis and Wachter's tables, computed now."""

from engine.chunks import Progress
from engine.mle.monte_carlo import lab
from engine.summaries import summarise
from service.analyses.mle.published import OTHER_SIMULATIONS, PAPER, POSTWAR, SINCE_1927, TABLE_6
from service.contract.analysis import Inputs
from service.contract.report import Link
from service.replicating.comparisons import (
    Comparison,
    ReplicationRequest,
    compare,
    link_to,
    simulated,
    simulation_note,
)
from service.replicating.findings import paper_analysis
from service.replicating.on_data import on_data
from service.running import registry


def _lab_link(preset: str, draws: int, seed: int) -> Link:
    return link_to(
        "/mle", preset=preset, draws=draws, seed=seed, units="period", tab="lab", run="mle-lab"
    )


def _table_6(preset: str, seed: int) -> Comparison:
    table = TABLE_6[preset]
    estimates, found = lab.run(preset, table.draws, seed), {}
    for figure in table.figures:
        estimator, parameter, statistic = figure.key.split(".")
        found[figure.key] = simulated(summarise(estimates[estimator][parameter]), statistic)
    note, link = simulation_note(table.draws, seed), _lab_link(preset, table.draws, seed)
    return compare(PAPER, table, found, note, lambda key: link)


def _other_simulations(seed: int) -> Comparison:
    draws, found = OTHER_SIMULATIONS.draws, {}
    presets = {figure.key: figure.key.partition(".")[0] for figure in OTHER_SIMULATIONS.figures}
    for preset in dict.fromkeys(presets.values()):
        estimates = lab.run(preset, draws, seed)
        for name in ("sample", "mle"):
            found[f"{preset}.{name}"] = simulated(summarise(estimates[name]["mu_r"]), "sd")
    note = simulation_note(draws, seed)
    return compare(
        PAPER, OTHER_SIMULATIONS, found, note, lambda key: _lab_link(presets[key], draws, seed)
    )


def quick(seed: int) -> list[Comparison]:
    """Compare the tables that need no data and little time."""
    return [_table_6(preset, seed) for preset in TABLE_6]


def slower(seed: int) -> list[Comparison]:
    """Compare the other tables that need no data."""
    return [_other_simulations(seed)]


def comparisons(inputs: Inputs[ReplicationRequest], progress: Progress) -> list[Comparison]:
    """Compare the paper's estimates on the chosen data, and then the tables that need none."""
    seed = inputs.request.seed
    estimates = [c for table in (POSTWAR, SINCE_1927) for c in on_data(PAPER, (table,), inputs)]
    return [*estimates, *quick(seed), *slower(seed)]


def warm_up() -> None:
    """Compile or load the kernels of the lab and of the estimates."""
    lab.warm_up()
    registry.find("mle").warm_up()


ANALYSIS = paper_analysis(comparisons, warm_up, (PAPER,))
