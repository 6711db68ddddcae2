"""The speed of the forward table. Run as `python -m benchmarks.markets`."""

import os
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.timing import Comparison, compare_time, report
from data.origins import sources
from data.samples.world import world_by_year
from service.analyses.markets import estimate, forward
from service.analyses.markets.panel import Panel
from service.analyses.markets.request import MarketsRequest
from service.running import registry, runner

COUNTRIES, YEARS = 18, range(1870, 2021)


def write_panel(path: Path) -> None:
    """Write a simulated panel with the size and headings of the Macrohistory Database."""
    rng, size = np.random.default_rng(0), COUNTRIES * len(YEARS)
    index = pd.MultiIndex.from_product(
        [[f"Country {chr(65 + n)}" for n in range(COUNTRIES)], YEARS], names=["country", "year"]
    )
    columns = {
        "eq_tr": np.expm1(rng.normal(0.07, 0.18, size)),
        "eq_dp": rng.uniform(0.03, 0.05, size),
        "bond_tr": rng.normal(0.05, 0.08, size),
        "bill_rate": rng.uniform(0.02, 0.05, size),
        "ltrate": rng.uniform(4, 6, size),
    }
    pd.DataFrame(columns, index).to_csv(path)


def main() -> int:
    """Time the forward table against the analysis of past premiums, on data that has been read."""
    with tempfile.TemporaryDirectory() as home:
        os.environ["PREMIA_HOME"] = home
        write_panel(path := Path(home) / "panel.csv")
        found, analysis = (sources.from_path(path),), registry.find("markets")

        def prepared(basis: str) -> tuple[Panel, MarketsRequest]:
            inputs = runner.prepare(analysis, {"basis": basis}, found).inputs
            assert isinstance(inputs.sample, Panel)
            return inputs.sample, inputs.request

        def compare(basis: str, is_first: bool) -> Comparison:
            panel, request = prepared(basis)
            datasets = {market.name: market.dataset for market in panel.markets}

            def ahead() -> None:
                if is_first:  # later visits find the world's means in the cache
                    world_by_year(datasets)
                forward.findings(panel, request)

            name = f"{COUNTRIES} countries ahead / their past; {basis}"
            name += ", with the world's means" if is_first else ""
            return compare_time(name, ahead, lambda: estimate.past(*prepared(basis)), 1)

        cases = ("geometric", False), ("arithmetic", False), ("geometric", True)
        return report([compare(*case) for case in cases])


if __name__ == "__main__":
    sys.exit(main())
