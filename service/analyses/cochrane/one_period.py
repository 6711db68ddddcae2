"""The robust tests one period ahead, each with its size, and the Bonferroni interval."""

import math
from collections.abc import Iterable

from data.predictors import STANDARD
from data.samples.predictive import PredictorSample, expected_sign
from data.samples.sample import Sample
from engine.robust import ivx, sizes, slopes
from engine.robust.bonferroni import bonferroni, longest_order
from engine.robust.ivx_ar import ivx_ar
from service.analyses.cochrane import reliability
from service.analyses.cochrane.request import NAMES
from service.contract.report import Column, Findings, Table

DRAWS = 2000
_SIDES = {1: "looks for a positive slope", -1: "looks for a negative slope", 0: "is two-sided"}
_OFF_BELT = (
    "The predictor's root is too far from 1 for Campbell and Yogo's confidence belt (DF-GLS "
    "{:.2f}), so Bonferroni Q gives the OLS interval."
)
_NO_SHOCKS = "Bonferroni Q is left out: the predictor follows exactly from its own past."


def _renamed(figures: dict[str, float]) -> dict[str, float]:
    """Rename `ols` to `ols_two_sided`, since `ols` in a headline is the one-sided test."""
    return {"ols_two_sided" if name == "ols" else name: v for name, v in figures.items()}


def assess(
    sample: Sample, phis: Iterable[float], delta: float, sign: int, seed: int
) -> tuple[dict[str, float], reliability.Sizes]:
    """Find each test's p-value, and its false rejections at `phis`, the estimate being first."""
    longest, length = longest_order(sample.frequency.per_year), len(sample.r)
    p = {name: float(v) for name, v in sizes.p_values(sample.r, sample.x, longest, sign).items()}
    fitted, worst = sizes.at_worst(
        lambda phi: sizes.false_rejections(phi, delta, length, DRAWS, seed, longest, sign), phis
    )
    return _renamed(p), reliability.Sizes(_renamed(fitted), _renamed(worst), DRAWS)


def interval(sample: Sample, sign: int) -> tuple[Findings, str]:
    """The Bonferroni interval, as figures and as words for a table's note."""
    found = bonferroni(sample.r, sample.x, longest_order(sample.frequency.per_year))
    low, high, df_gls = float(found.low), float(found.high), float(found.df_gls)
    headline = {"bonferroni_low": low, "bonferroni_high": high, "df_gls": df_gls}
    wide_low, wide_high = map(float, found.widened)
    headline |= {"bonferroni_wide_low": wide_low, "bonferroni_wide_high": wide_high}
    if math.isnan(low):
        return Findings(headline=headline, notes=[_NO_SHOCKS]), ""
    theirs, wide = f"{low:.3g} to {high:.3g}", f"{wide_low:.3g} to {wide_high:.3g}"
    words = (
        f"Bonferroni Q {_SIDES[sign]}, and its p-value is approximate away from 5%. The 90% "
        f"interval for the slope is {wide}."
    )
    if wide != theirs:
        words += (
            f" It widens Campbell and Yogo's, {theirs}, which covers too seldom unless the "
            "predictor starts at its mean."
        )
    elif found.in_belt:
        words += " It is Campbell and Yogo's, which needs no widening here."
    notes = [] if found.in_belt else [_OFF_BELT.format(df_gls)]
    return Findings(headline=headline, notes=notes), words.replace(" -", " −")


def findings(sample: PredictorSample, seed: int) -> Findings:
    """Table every test's slope, p-value and false rejections for one predictor."""
    found, length = slopes.corrected_slopes(sample.r, sample.x), len(sample.r)
    plain, filtered = ivx.ivx(sample.r, sample.x[None]), ivx_ar(sample.r, sample.x)
    phi, delta = float(found.phi), float(found.delta)
    bound = sizes.plausible_bound(phi, length)
    sign = expected_sign(sample.name) if sample.name in STANDARD else 0
    p, rates = assess(sample, (phi, bound), delta, sign, seed)
    ends, words = interval(sample, sign)
    estimates = found.by_name | {
        "ols_two_sided": found.by_name["ols"],
        "ivx": slopes.Slope.from_wald(plain.beta[0], plain.wald[0]),
        "ivx_ar": slopes.Slope.from_wald(filtered.beta, filtered.wald),
    }
    cells = {name: (slope.beta, slope.std_err) for name, slope in estimates.items()}
    errors = f"AR({filtered.order}) errors" if filtered.order else "no serial correlation"
    opening = f"{words} The other" if words else "The"
    table = Table(
        title=f"The slope, one {sample.frequency.noun} ahead",
        note=f"{opening} tests are two-sided, and IVX-AR finds {errors}. "
        f"False rejections are those of the 5% test in {DRAWS:,} unpredictable samples of this "
        f"length, with shock correlation {delta:.2f} and persistence {min(phi, 1):.3f}, or at "
        f"worst {bound:.3f}. {reliability.RULE} Standard and simulation errors in brackets.",
        columns=[
            Column.text("Test"),
            *Column.with_error("Slope", "number"),
            Column(label="p-value", unit="probability"),
            *reliability.COLUMNS,
        ],
        rows=[
            [NAMES[name], *cells.get(name, (None, None)), p[name], *rates.cells(name)]
            for name in p
            if math.isfinite(p[name])
        ],
    )
    headline = {f"beta_{name}": float(slope.beta) for name, slope in found.by_name.items()}
    headline |= {"phi": phi, "delta": delta, "ivx_ar_order": int(filtered.order)}
    headline |= {"ivx_ar_beta": float(filtered.beta), "ivx_ar_wald": float(filtered.wald)}
    for name, value in p.items():
        headline |= rates.headline(name, value)
    return Findings(headline=headline, tables={"slopes": table}) | ends


def cost(length: int, phis: int) -> float:
    """Estimate the seconds taken to simulate false rejections at so many values of φ."""
    return 2e-7 * DRAWS * (length + 80) * phis
