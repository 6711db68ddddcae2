"""This release's number, which the build reads too, and the corrections to released figures."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

RELEASE = "0.2.0"
UNNUMBERED = "0.1.0"  # every release whose links named neither their edition nor their release


@dataclass(frozen=True)
class Correction:
    """A change to a released figure, which applies in every edition."""

    release: str  # the first number that is sure to have it
    figure: str
    reason: str
    example: str
    names: Mapping[str, str]  # by analysis, patterns for its headline figures, tables and series
    # Whether it applies to a Report, given its pinned options and its headline figures.
    applies: Callable[[Mapping[str, Any]], bool] = lambda given: True


def _has_part_year(request: Mapping[str, Any]) -> bool:
    """Say whether a window starts or ends within a calendar year."""
    return not re.fullmatch(r"\d+(-01|Q1|H1)? \d+(-12|Q4|H2)?", "{start} {end}".format(**request))


_LONG_RUN = ("overview", "overview-premium")
CORRECTIONS = (
    Correction(
        "0.2.0",
        "the exact MLE's 90% interval",
        "It was too narrow, since it took dividend growth as independent over time.",
        "On Goyal and Welch's data it went from 0.15–0.79 to −0.02–1.01% a month, between two "
        "releases that were both numbered 0.1.0.",
        {
            "mle": "mu_r_low mu_r_high level_premium_low level_premium_high luck_low luck_high",
            "mle-break": "parts",
            "mle-panel": "mle_lower",
            "mle-predictors": "mu_r_*",
        }
        | dict.fromkeys(_LONG_RUN, "long_run_mle_*"),
    ),
    Correction(
        "0.2.0",
        "the constrained Bayesian premium's 90% interval",
        "It was too narrow, since it left out Stambaugh's bias.",
        "It was widened between two releases that were both numbered 0.1.0.",
        {"bayes": "premium_today_low premium_today_high"}
        | dict.fromkeys(_LONG_RUN, "long_run_bayes_*"),
    ),
    Correction(
        "0.2.0",
        "the present-value model's 90% intervals",
        "They did not allow in full for the uncertainty in its parameters.",
        "They changed between two releases that were both numbered 0.1.0.",
        {"kalman": "*_today_low *_today_high"} | dict.fromkeys(_LONG_RUN, "long_run_kalman_*"),
    ),
    Correction(
        "0.2.0",
        "the posterior and the exact MLE on the Long run page",
        "They left out the part years at either end of the window, and now equal the overview's.",
        "On `sp500`, the posterior went from 2.99 to 3.55.",
        {"history": "posterior posterior_low posterior_high mle mle_low mle_high"},
        _has_part_year,
    ),
    Correction(
        "0.2.0",
        "Fama and French's premium and the two historical averages on the MLE's page",
        "That page had its own formula and did not use calendar years. They are now Long run's.",
        "On `sp500` over bills, Fama and French's went from 5.22 to 4.67, the arithmetic average "
        "from 8.55 to 8.26, and the geometric from 7.19 to 6.88.",
        {"mle": "dividend_growth_premium arithmetic_premium geometric_premium"},
    ),
    Correction(
        "0.2.0",
        "the overview's premiums a year ahead",
        "The overview computed its own, and ignored the basis. They are now Today's at a horizon "
        "of one year, with that page's rough ranges.",
        "On `sp500`, in logs over bills, the present-value figure went from −0.24 to 1.11.",
        dict.fromkeys(("overview", "overview-today"), "today_mle* today_kalman* today_bayes*"),
    ),
    Correction(
        "0.2.0",
        "the chart of Today's consensus through time",
        "It left out the present-value model, and now ends at the consensus itself.",
        "On Goyal and Welch's data to 2025 it ends at 2.63, where it had 2.83.",
        {"today": "paths"},
    ),
    Correction(
        "0.2.0",
        "the out-of-sample R² of the Bayesian combinations",
        "It was scored against a historical mean that began before any model's returns.",
        "On `damodaran`, it went from 1.68% to 3.73%.",
        {"bayes-combination": "oos_r2_bma oos_r2_equal"},
    ),
    Correction(
        "0.2.0",
        "today's premium at a typed date with no index level",
        "The date alone moved the dividend yield, which is now carried forward as it was.",
        "For Britain at 2025-12, with bonds at 4.5, it went from 4.52 to 3.33.",
        {"today": "premium*", "overview": "today today_low today_high"},
        lambda given: "date" in given and "level" not in given,
    ),
    Correction(
        "0.2.0",
        "today's consensus, in two rare cases",
        "A fitted model kept its vote though its long-run mean was beyond 25% a year, and real "
        "returns had the bond yield added to them.",
        "Neither case arises on a bundled set's whole window, and no link is told of it.",
        {},
    ),
    Correction(
        "0.2.0",
        "the pooled premium of markets",
        "Several records of one market were pooled as separate markets. They now count once.",
        "It touches a pool that has such records beside another market.",
        {"markets": "pooled pooled_low pooled_high"},
        lambda given: 1 < given.get("distinct_markets", 0) < given.get("pooled_markets", 0),
    ),
    Correction(
        "0.2.0",
        "the errors and p-values of forecasts of several years",
        "With few separate periods, an error could be near zero by chance. It now has a floor.",
        "Only errors that lay below the floor have moved, with their p-values.",
        {"forecasts": "oos_r2_*_se p_*"},
        lambda given: str(given["horizon"]).isdigit(),
    ),
    Correction(
        "0.2.0",
        "the tabs for robust tests, for all predictors and for every series of a panel",
        "They took the window of their page's main analysis, and now take the user's own, as "
        "their commands do.",
        "On `sp500`, the robust tab's IVX p-value went from 0.261 to 0.202. A copied link pins "
        "its window, so it keeps its figures and is not told of this.",
        {},
    ),
    Correction(
        "0.2.0",
        "the Bayesian model average, where predictors start at different dates",
        "Its weights compared models fitted to different returns, so a predictor could gain weight "
        "just by starting later. They now compare models on the same returns.",
        "On `sp500`, the last weight of `e10p` went from 74% to 4%, and the last forecast from "
        "5.22 to 6.89.",
        {"bayes-combination": "*_bma shares weights", "forecasts": "*_bma*"},
        lambda given: given.get("predictors") != 1,
    ),
    Correction(
        "0.2.0",
        "the intervals in the table of Bayesian posteriors",
        "They could all repeat one confidence interval. Each row now has its own.",
        "On `damodaran`, all three read 2.32 to 10.24, which is still the answer's interval. The "
        "fully constrained row now reads 3.75 to 10.01.",
        {"bayes": "estimates"},
    ),
    Correction(
        "0.2.0",
        "every figure from an upload that was misread",
        "Yields near zero, discount rates, rates for a day, inflation over twelve months, a fund's "
        "capital-gain payouts, a factor file's market, day numbers and release dates could be "
        "misread without a word. So could basis points, a bill's price or index, and a sheet of "
        "many markets, and a guessed column could beat a chosen one. They are now read rightly, or "
        "asked about.",
        "A bill's discount rate of 10% is now a yield of 10.40%. No bundled set has moved, and no "
        "link is told of it.",
        {},
    ),
)


def corrections_since(release: str) -> list[Correction]:
    """Return the corrections that came after a release. Text that is no number precedes all."""
    return [each for each in CORRECTIONS if _order(each.release) > _order(release)]


def _order(release: str) -> list[int]:
    """Return the parts of a release's number, which compare as releases do."""
    return [int(part) for part in re.findall(r"[0-9]{1,9}", release)]
