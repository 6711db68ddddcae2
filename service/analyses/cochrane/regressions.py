"""The three regressions behind Cochrane's test (Hjalmarsson and Kiss, tables 1 and 2)."""

from data.samples.annual import AnnualSample
from engine.cochrane import system
from service.contract.report import Column, Findings, Table

_EQUATIONS = ("Return", "Dividend growth", "Dividend-price ratio")
_CORRELATIONS = (-0.5, -0.6, -0.7, -0.8, -0.9, -0.95, -0.99)


def _slope_table(fit: system.System, sample: AnnualSample) -> Table:
    figures = [
        (fit.beta_r, fit.se_r, fit.implied_r, fit.long_run_r, fit.long_run_r_se),
        (fit.beta_d, fit.se_d, fit.implied_d, fit.long_run_d, fit.long_run_d_se),
        (fit.phi, fit.se_phi, fit.implied_phi, None, None),
    ]
    return Table(
        title="Regressions on last year's dividend-price ratio",
        note="White's standard errors in brackets. Each implied slope follows from the other two "
        f"and βr = βd + 1 − ρφ, with ρ = {fit.rho:.4f}; the gap in that identity is {fit.gap:.4f}. "
        f"Long-run slopes are over 1 − ρφ. {' '.join(sample.notes)}",
        columns=[
            Column.text("Equation"),
            *Column.with_error("Slope", "number"),
            Column(label="Implied"),
            *Column.with_error("Long run", "number"),
        ],
        rows=[[name, *row] for name, row in zip(_EQUATIONS, figures, strict=True)],
    )


def describe(fit: system.System, sample: AnnualSample) -> Findings:
    """Table the three regressions, their shocks, and the dividend-growth slope's efficiency."""
    sd, correlations = fit.shock_sd, fit.shock_correlations
    shocks = Table(
        title="The shocks, and their correlations",
        columns=[
            Column.text("Equation"),
            Column(label="Std. dev.", unit="volatility"),
            *(Column(label=name, extra_digits=-1) for name in _EQUATIONS),
        ],
        rows=[[name, s, *row] for name, s, row in zip(_EQUATIONS, sd, correlations, strict=True)],
    )
    cases = {"This sample": fit.delta} | {
        f"If it were {d}".replace("-", "−"): d for d in _CORRELATIONS
    }
    efficiency = Table(
        title="The dividend-growth slope against maximum likelihood",
        note="The ratio of their variances with φ known, at this sample's volatilities. It is "
        "never below 1: dividend growth adds nothing that knowing φ does not.",
        columns=[
            Column.text("Case"),
            *Column.each("number", "Shock correlation", "Variance ratio"),
        ],
        rows=[
            [name, d, float(system.relative_efficiency(d, sd[0], sd[2], fit.rho))]
            for name, d in cases.items()
        ],
    )
    names = ("beta_r", "beta_d", "phi", "se_r", "se_d", "se_phi", "rho", "delta", "gap")
    return Findings(
        headline={name: getattr(fit, name) for name in (*names, "long_run_r", "long_run_d")},
        tables={
            "regressions": _slope_table(fit, sample),
            "shocks": shocks,
            "efficiency": efficiency,
        },
    )
