"""Coverage at fits on which no constant was tuned, with and without a break in the payout.

Run as `python -m validation.coverage.unseen [SAMPLES]`. Each fit gives SAMPLES Gaussian samples of
the present-value model, and five times as many of the regression. A break halves the dividend
yield over ten years, from a random date, and leaves the returns and their expectations alone.
"""

import sys
from collections.abc import Callable, Iterator
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from data.origins import sources
from data.samples.sample import Sample
from engine import breaks
from engine.arrays import Array
from engine.chunks import generator
from engine.mle.uncertainty.long_run import long_run
from service.presenting.payout import FEWEST_YEARS
from service.running import registry, runner
from validation.coverage import bayes, kalman
from validation.coverage.common import LEAST_COVERAGE
from validation.real_files import JST

TUNING = ("USA", "BEL", "DNK", "FIN", "ITA", "NOR")  # these fix the detector's threshold only
UNSEEN = ("GBR", "JPN", "FRA", "AUS", "SWE")
YEARS, LAST_YEAR = (25, 40, 65), 2015
FITS = [  # a country, a length and a last year
    *product(UNSEEN, YEARS, [LAST_YEAR]),
    *((country, years, 1950 + years) for country in ("JPN", "FRA") for years in YEARS[:2]),
]
SAMPLES, SEED = 100, 1995
_BREAK_YEARS = 10
Hits = dict[str, float]
Trial = tuple[Array, Callable[[Array, int], Hits]]
"""A sample's ratio, and its intervals' hits given a change to that ratio and a first date."""


def window(country: str, years: int, last: int = LAST_YEAR) -> dict[str, str]:
    """The options that choose a country's years to the `last`."""
    return {"series": country, "start": str(last + 1 - years), "end": str(last)}


def sample_of(options: dict[str, str]) -> Sample:
    """A window's returns over bills, and its ratio."""
    panel = (sources.from_path(JST),)
    return runner.prepare(registry.find("bayes"), options, panel).inputs.sample


def halving(years: int, rng: np.random.Generator) -> Array:
    """The change (years + 1,) in the log ratio that a break makes."""
    since = np.arange(years + 1) - rng.integers(years - _BREAK_YEARS + 1)
    return -np.log(2) * np.clip(since / _BREAK_YEARS, 0, 1)


def threshold(draws: int = 300) -> float:
    """The shift that a fifth of the samples pass at the tuning fits, with no break."""
    rng = generator(SEED)
    fits = [bayes.truths(sample_of(window(*fit)))[0] for fit in product(TUNING, YEARS)]
    ratios = [x for fit in fits for x in bayes.simulate(fit, "Gaussian", draws, rng)[1]]
    return float(np.quantile([breaks.mean_shift(x, 1).size for x in ratios], 0.8))


def present_value_trial(world: kalman.World, rng: np.random.Generator) -> Trial:
    """One sample of the present-value model. A break lowers its dividend growth."""
    dd, ratio, mu, growth = world.paths(world.shocks("Gaussian", rng))

    def hits(change: Array, first: int) -> Hits:
        moved = ratio - change
        paid = dd + np.logaddexp(0, ratio[1:]) - np.logaddexp(0, moved[1:]) - change[:-1]
        found = kalman.trial(world, [v[first:] for v in (paid, moved, mu, growth)], rng)[0]
        named = dict(zip(kalman.NAMES, found, strict=True))
        shown = "Return today", "Next 10 years", "Long run"
        return {f"Present value: {name.lower()}": named[name] for name in shown}

    return -ratio, hits


def regression_trial(truth: bayes.Truth, r: Array, x: Array, obeys: bool) -> Trial:
    """One sample of the regression. If it `obeys`, its premium is never negative."""
    models = {"Unconstrained": bayes.FREE, "Constrained, may not obey": bayes.BOUND}
    if obeys:
        models = {"Constrained, obeys": bayes.BOUND}

    def hits(change: Array, first: int) -> Hits:
        seen, found = (r[first:], (x + change)[first:]), {}
        for label, model in models.items():
            today = bayes.outlook.band(*seen, model, 1, len(r) - first)[1][:, 0]
            usual = bayes.outlook.long_run(*seen, model, 1)[1]
            found[f"{label}: today"] = today[0] <= truth.premium(x[-1], 1) <= today[1]
            found[f"{label}: long run"] = usual[0] <= truth.mu_r <= usual[1]
        if not obeys:
            lead = long_run(*seen, 1).lead
            found["Long run (the posterior)"] = lead.low <= truth.mu_r <= lead.high
        return found

    return x, hits


def trials(options: dict[str, str], samples: int, rng: np.random.Generator) -> Iterator[Trial]:
    """Every sample drawn at one window's fits."""
    world = kalman.World(kalman.fitted_to(JST, **options))
    yield from (present_value_trial(world, rng) for _ in range(samples))
    for truth, obeys in zip(bayes.truths(sample_of(options)), (False, True), strict=True):
        r, x = bayes.simulate(truth, "Gaussian", 50 * samples, rng)
        kept = np.flatnonzero((truth.premium(x, 1).min(axis=1) >= 0) | (not obeys))
        yield from (regression_trial(truth, r[i], x[i], obeys) for i in kept[: 5 * samples])


def outcomes(country: str, years: int, last: int, samples: int) -> Iterator[dict[str, Any]]:
    """A row for each interval in each sample: with no break, with one, and after the remedy."""
    rng = generator(SEED, 100 * UNSEEN.index(country) + years + 1000 * (LAST_YEAR - last))
    for x, hits in trials(window(country, years, last), samples, rng):
        change = halving(years, rng)
        shift = breaks.payout_break(x + change, 1)
        cases = [
            ("no break", 0 * change, 0, breaks.payout_break(x, 1)),
            ("break", change, 0, shift),
        ]
        if shift and years - shift.at >= FEWEST_YEARS:
            cases.append(("remedy", change, shift.at, shift))
        for case, moved, first, found in cases:
            row = {
                "fit": f"{country} to {last}",
                "years": years,
                "case": case,
                "fires": bool(found),
            }
            for name, hit in hits(moved, first).items():
                yield row | {"interval": name, "hit": float(hit)}


def report(rows: pd.DataFrame) -> int:
    """Print the tables, and return 1 if, with no break, the fits of one length fall short."""

    def show(title: str, part: pd.DataFrame, *columns: str, value: str = "hit") -> None:
        groups = part.groupby(["interval", *columns])[value]
        cells = (100 * groups.mean()).map("{:.0f}".format) + (100 * groups.sem()).map(
            " ({:.1f})".format
        )
        print(f"\n{title}\n{cells.unstack(list(columns)).to_string()}")

    print("Percent, with simulation errors in brackets.")
    whole, sound = rows[rows.case != "remedy"], rows[rows.case == "no break"]
    show("Coverage", rows, "case", "years")
    show("Coverage at each fit, with no break", sound, "years", "fit")
    show("Coverage at each fit, with a break", rows[rows.case == "break"], "years", "fit")
    show("Coverage by whether the detector fires", whole, "case", "fires")
    once = whole[whole.interval.isin(["Present value: return today", "Unconstrained: today"])]
    show("Coverage after the remedy", rows[rows.case == "remedy"], "case")
    show("The detector fires", once, "case", value="fires")
    show("The detector fires, by length", once, "case", "years", value="fires")
    show("The detector fires, by fit", once, "case", "fit", value="fires")
    promised = sound[~sound.interval.str.contains("may not obey")]
    return int(promised.groupby(["interval", "years"]).hit.mean().min() < LEAST_COVERAGE)


def main(samples: int = SAMPLES) -> int:
    """Print the detector's threshold and the coverage, and return 1 if an interval falls short."""
    print(f"The tuning fits give a threshold of {threshold():.2f}; in use: {breaks.LARGE_SHIFT}.")
    return report(pd.DataFrame(r for fit in FITS for r in outcomes(*fit, samples)))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:2])))
