"""Every estimator on one sample, with standard errors."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Array, finite_series
from engine.errors import EstimationError
from engine.mle.likelihood import conditional_root, exact_root, log_likelihood, shocks
from engine.mle.model import ESTIMATORS, PARAMETERS, Parameters, checked_sample
from engine.mle.windows import estimate_windows

_CONSTANT = 1e-12  # a range below this share of a series' size is rounding error


@dataclass(frozen=True)
class Fit:
    """Estimates and asymptotic standard errors by estimator, and the MLE's log-likelihood.

    The sample mean less the MLE is `shock_term + predictability_term` (equation 14). The terms
    estimate the luck in this sample, so their errors hold the data fixed and carry the uncertainty
    in the parameters. The error of their sum, `gap_se`, is therefore that of the MLE of mu_r; it
    is not the scale for a test that the two estimators agree.
    """

    params: dict[str, Parameters]
    std_err: dict[str, Parameters]
    loglik: float
    shock_term: float
    predictability_term: float
    shock_term_se: float
    predictability_term_se: float
    gap_se: float


def fit(r: ArrayLike, x: ArrayLike) -> Fit:
    """Estimate the model from returns r (T,) and the predictor x (T + 1,); r[t] follows x[t].

    - `sample`: the two means, that of x over all T + 1 values.
    - `ols`: the slopes, and the residuals' covariance with divisor T - 2.
    - `conditional`: maximises the likelihood given x[0] (equation 5). Its means exist only
      where |theta| < 1.
    - `mle`: maximises the exact likelihood (equation 6, appendix A.1).
    - `restricted`: the same with beta = 0, and the covariance held at its OLS value under that
      restriction, with divisor T (appendix A.2).
    """
    r, x = checked_sample(r, x)
    for name, series in (("return", r), ("predictor", x[:-1])):
        if np.ptp(series) <= _CONSTANT * np.abs(series).max():
            raise EstimationError(
                f"The {name} is constant over the sample. Check its column, or widen the sample."
            )
    table = estimate_windows(r, x, np.array([0]), np.array([r.size]))[..., 0]
    params = {name: Parameters(*row) for name, row in zip(ESTIMATORS, table.tolist(), strict=True)}
    mle = params["mle"]
    if math.isnan(mle.mu_r):
        raise EstimationError(
            "The series are perfectly collinear: the return or the predictor follows exactly from "
            "the predictor's path. Check that they are different columns, and that neither is a "
            "trend or a formula."
        )

    root = exact_root(mle, r, x)
    std_err = {
        "sample": _sample_mean_errors(mle, r.size),
        "ols": _ols_errors(params["ols"], x),
        "conditional": _errors(conditional_root(params["conditional"], r, x)),
        "mle": _errors(root),
        "restricted": _errors(exact_root(params["restricted"], r, x, restricted=True)),
    }
    lag_mean = float(x[:-1].mean()) - mle.mu_x
    loading = dict(zip(PARAMETERS, root, strict=True))
    predictability_loading = lag_mean * loading["beta"] - mle.beta * loading["mu_x"]
    return Fit(
        params=params,
        std_err=std_err,
        loglik=log_likelihood(mle, r, x),
        shock_term=float(shocks(mle, r, x)[0].mean()),
        predictability_term=mle.beta * lag_mean,
        shock_term_se=float(np.linalg.norm(loading["mu_r"] + predictability_loading)),
        predictability_term_se=float(np.linalg.norm(predictability_loading)),
        gap_se=std_err["mle"].mu_r,
    )


def level_premium(mu_r: float, total_return: ArrayLike, benchmark_return: ArrayLike) -> float:
    """Turn a mean log excess return into E[R - Rf], for lognormal returns (B.2).

    E[R - Rf] = exp(mu_r + E[log(1 + Rf)] + Var[log(1 + R)]/2) - 1 - E[Rf], with sample moments
    of the simple returns R and Rf, each of shape (T,).
    """
    total = finite_series(total_return, "total return")
    benchmark = finite_series(benchmark_return, "benchmark return")
    if total.size != benchmark.size or total.size < 2:
        raise EstimationError(
            f"There are {total.size} total returns and {benchmark.size} benchmark returns. "
            "Give both for the same periods, and for at least two."
        )
    if min(total.min(), benchmark.min()) <= -1:
        raise EstimationError(
            "A return of -100% or less has no logarithm. Check whether returns are in percent."
        )
    exponent = mu_r + np.log1p(benchmark).mean() + 0.5 * np.log1p(total).var(ddof=1)
    return float(np.expm1(exponent) - benchmark.mean())


def _errors(covariance_root: Array) -> Parameters:
    """Turn the square root of a covariance into standard errors."""
    return Parameters(*np.linalg.norm(covariance_root, axis=1).tolist())


def _ols_errors(ols: Parameters, x: Array) -> Parameters:
    """The classical errors, which assume independent Gaussian shocks."""
    lag = x[:-1]
    lag_norm = float(np.linalg.norm(lag - lag.mean()))
    freedom = lag.size - 2
    return Parameters(
        beta=ols.sigma_u / lag_norm,
        theta=ols.sigma_v / lag_norm,
        sigma_u=ols.sigma_u / math.sqrt(2 * freedom),
        sigma_v=ols.sigma_v / math.sqrt(2 * freedom),
        rho_uv=(1 - ols.rho_uv**2) / math.sqrt(freedom),
    )


def _sample_mean_errors(p: Parameters, length: int) -> Parameters:
    """The standard deviations of the two sample means under `p` (C.6 to C.9).

    They are summed shock by shock, because the closed forms cancel badly as theta nears one.
    """
    # reach[j] is the effect of a unit shock on the sum of the j values of x that it touches.
    reach = np.concatenate([[0.0], np.cumsum(p.theta ** np.arange(length + 1))])
    start_variance = p.sigma_v**2 / (1 - p.theta**2)
    x_sum_variance = start_variance * reach[-1] ** 2 + p.sigma_v**2 * np.sum(reach[:-1] ** 2)
    r_sum_variance = (
        start_variance * (p.beta * reach[length]) ** 2
        + p.sigma_v**2 * np.sum((p.shock_slope + p.beta * reach[:length]) ** 2)
        + p.sigma_e**2 * length
    )
    return Parameters(
        mu_r=math.sqrt(r_sum_variance) / length, mu_x=math.sqrt(x_sum_variance) / (length + 1)
    )
