"""How often each test rejects: its size and its power (section 4, figures 1 to 3)."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from engine.arrays import Array
from engine.chunks import Progress, run_chunks
from engine.cochrane import kernels
from engine.cochrane.null import LEVEL, check_persistence, critical_values, loading_and_noise
from engine.cochrane.system import MIN_PERIODS, System
from engine.errors import EstimationError

_MOST_GROWTH = 25  # of log(phi ** T); phi_hat - phi shrinks with phi ** -T
_LOWEST_PHI = -0.8  # leaves room in the table of critical values for estimates below it


@dataclass(frozen=True)
class Design:
    """The true values from which samples are drawn, apart from the return's slope."""

    phi: float
    delta: float
    sigma_r: float
    sigma_dp: float
    rho: float
    length: int

    @classmethod
    def of(cls, system: System) -> "Design":
        """Take a sample's estimates as the truth."""
        sigma_r, _, sigma_dp = system.shock_sd.tolist()
        return cls(system.phi, system.delta, sigma_r, sigma_dp, system.rho, system.length)


PAPER = Design(phi=0.94, delta=-0.7, sigma_r=0.196, sigma_dp=0.153, rho=0.9638, length=78)


def rejection_rates(
    design: Design,
    beta_r: float,
    phi_max: float,
    repetitions: int,
    seed: int,
    progress: Progress | None = None,
) -> dict[str, float]:
    """The share of Gaussian samples in which each one-sided 5% test rejects beta_r = 0.

    These are steps 1 to 4 of section 4.2, with rho known. Each sample is tested with its own
    estimates, and the critical values of step 3 come from `null.critical_values`. Beside the five
    tests of table 3 are "ml_known" and "sim_dividend_known", which are told the true phi, and
    "ols_classical". That is the t-test of figure 1, which assumes a constant variance; "ols" has
    White's error, as in table 3, and rejects a little more often.
    """
    _check(design, beta_r, phi_max)
    loading, noise = loading_and_noise(design.delta, design.sigma_r, design.sigma_dp)

    def work(rng: np.random.Generator, span: slice) -> dict[str, int]:
        samples = kernels.sample_statistics(
            rng, float(design.phi), loading, noise, int(design.length), int(span.stop - span.start)
        )
        return _rejections(samples, design, beta_r, phi_max)

    # Fills the table here, or each thread would build its own.
    critical_values(design.phi, np.zeros(1), np.ones(1), design.length)
    counts = run_chunks(work, repetitions, seed, progress, chunk_size=2500)
    return {name: sum(each[name] for each in counts) / repetitions for name in counts[0]}


def sizes(
    fit: System, phi_max: float, repetitions: int, seed: int
) -> tuple[dict[str, float], dict[str, float]]:
    """False rejections at the estimated phi, and the most at any phi from there to the bound."""
    design, reach = Design.of(fit), max(phi_max - fit.phi, 0)
    # With positively correlated shocks, the likelihood test errs below the bound.
    lower = [fit.phi - 0.15] if fit.delta > 0 else []
    rates = [
        rejection_rates(replace(design, phi=phi), 0.0, phi_max, repetitions, seed)
        for phi in dict.fromkeys([fit.phi, fit.phi + reach / 2, fit.phi + reach, *lower])
    ]
    return rates[0], {name: max(rate[name] for rate in rates) for name in rates[0]}


def _rejections(samples: Array, design: Design, beta_r: float, phi_max: float) -> dict[str, int]:
    """Count each test's rejections among the samples that `kernels.sample_statistics` gives."""
    phi_error, slope_error, white, variation, var_r, covariance, var_dp = samples
    slope, phi_hat = beta_r + slope_error, design.phi + phi_error
    loading = covariance / var_dp
    noise = np.sqrt(var_r / var_dp - loading**2)
    normal = ndtri(1 - LEVEL)

    def dividend(phi: Array | float) -> Array:
        excess = slope + design.rho * (phi_hat - phi)  # beta_d over its null value, by equation 4
        return excess - critical_values(phi, loading + design.rho, noise, design.length)

    def likelihood(phi: float) -> Array:
        return slope + loading * (phi - phi_hat) - normal * noise * np.sqrt(var_dp / variation)

    margins = {
        "sim_dividend": dividend(phi_hat),
        "ols": slope - normal * white,
        "sim_dividend_conservative": dividend(phi_max),
        "ml_conservative": likelihood(phi_max),
        "sim_return": slope - critical_values(phi_hat, loading, noise, design.length),
        "ml_known": likelihood(design.phi),
        "sim_dividend_known": dividend(design.phi),
        "ols_classical": slope - normal * np.sqrt(var_r / variation),
    }
    return {name: int(np.count_nonzero(margin >= 0)) for name, margin in margins.items()}


def _check(design: Design, beta_r: float, phi_max: float) -> None:
    if design.length < MIN_PERIODS:
        raise EstimationError(
            f"The samples have {design.length} periods. Ask for at least {MIN_PERIODS}."
        )
    if not abs(design.delta) < 1:
        raise EstimationError(
            f"The shock correlation is {design.delta:g}. Use one strictly between −1 and 1."
        )
    if not all(0 < value < math.inf for value in (design.sigma_r, design.sigma_dp, design.rho)):
        raise EstimationError("A volatility or ρ is not a positive number. Correct it.")
    if not math.isfinite(beta_r):
        raise EstimationError(f"The return slope is {beta_r}. Use a finite number.")
    check_persistence([design.phi, phi_max], design.length)
    if (lowest := min(design.phi, phi_max)) < _LOWEST_PHI:
        raise EstimationError(
            f"φ is {lowest:g}, so the ratio swings from one side of its mean to the other. "
            f"Check the dividends; the study needs a φ of {_LOWEST_PHI} or more."
        )
    if design.length * math.log(max(abs(design.phi), 1)) > _MOST_GROWTH:
        raise EstimationError(
            f"With φ = {design.phi:g}, the ratio explodes within {design.length} periods, and the "
            "errors of its estimates are lost in rounding. Use a φ nearer to 1, or below it."
        )
