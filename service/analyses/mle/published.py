"""Avdis and Wachter, "Maximum likelihood estimation of the equity premium" (2016 version)."""

from engine.mle.monte_carlo.presets import PRESETS, PUBLISHED_DRAWS
from service.replicating.figures import Estimates, Exhibit, Figure, Paper

PAPER = Paper(
    "mle",
    "Avdis and Wachter",
    "Avdis-Wachter",
    {
        "Equations 16 and 17": "The cross term is −2ρ.",
        "Equations C.10 and C.11": "The β² term is over (1 − θ)², as C.7 to C.9 imply.",
        "Table 1": "January 1953 only supplies the first ratio. The 707 returns start in February.",
        "Table 6": "It needs more digits than it prints: θ = 0.9934, σv = 0.0456, ρuv = −0.9606.",
        "Table 7": "The standard errors of the variance terms contradict Table 6.",
    },
)

# Key, label, factor, then the figure and its standard error since 1953, and both since 1927.
_TABLE_1 = (
    ("sample_mean", "Sample mean (% a month)", 100, "0.433", 0.089, "0.464", 0.080),
    ("mu_r", "MLE of the premium μr (% a month)", 100, "0.322", 0.050, "0.391", 0.058),
    ("restricted_mu_r", "The same with β = 0 (% a month)", 100, "0.312", None, "0.395", None),
    ("mu_x", "Mean log ratio μx", 1, "-3.504", 0.221, "-3.383", 0.190),
    ("beta", "Slope β (× 100)", 100, "0.686", 0.670, "0.650", 0.530),
    ("theta", "Persistence θ", 1, "0.993", 0.007, "0.991", 0.006),
    ("sigma_u", "Return shocks σu (% a month)", 100, "4.416", 0.119, "5.464", 0.119),
    ("sigma_v", "Ratio shocks σv", 1, "0.046", 0.001, "0.057", 0.001),
    ("rho_uv", "Their correlation ρuv", 1, "-0.961", 0.003, "-0.953", 0.003),
)


def _table_1(key: str, start: str, figures: tuple[Figure, ...], note: str) -> Estimates:
    return Estimates(
        key,
        "Table 1",
        f"estimates, {start[:4]}–2011",
        figures,
        note,
        data="the CRSP index",
        start=start,
        end="2011-12",
        analysis="mle",
        options={"returns": "log", "benchmark": "bills", "units": "period"},
        monthly=True,
    )


POSTWAR = _table_1(
    "table_1",
    "1953-02",
    tuple(Figure(key, label, v, factor, se) for key, label, factor, v, se, _, _ in _TABLE_1),
    "The standard errors are the standard deviations of Table 6, panel A.",
)
SINCE_1927 = _table_1(
    "table_1_long",
    "1927-02",
    tuple(Figure(key, label, v, factor, se) for key, label, factor, _, _, v, se in _TABLE_1),
    "The standard errors are the standard deviations of Table D.3.",
)

# Keys are estimator.parameter.statistic. Panel A's figure comes before panel B's.
_TABLE_6 = (
    ("sample.mu_r.mean", "Sample mean: mean (% a month)", 100, "0.322", "0.324"),
    ("sample.mu_r.sd", "Sample mean: std. dev. (% a month)", 100, "0.089", "0.138"),
    ("mle.mu_r.mean", "MLE of μr: mean (% a month)", 100, "0.323", "0.322"),
    ("mle.mu_r.sd", "MLE of μr: std. dev. (% a month)", 100, "0.050", "0.072"),
    ("mle.mu_r.q05", "MLE of μr: 5th percentile (% a month)", 100, "0.241", "0.205"),
    ("mle.mu_r.q95", "MLE of μr: 95th percentile (% a month)", 100, "0.404", "0.441"),
    ("ols.beta.mean", "OLS β: mean (× 100)", 100, "1.284", "0.750"),
    ("mle.beta.mean", "MLE of β: mean (× 100)", 100, "1.243", "0.686"),
    ("mle.theta.mean", "MLE of θ: mean", 1, "0.987", "0.992"),
)
TABLE_6 = {
    preset: Exhibit(
        preset.replace("-", "_"),
        f"Table 6{preset[-1].upper()}",
        subject,
        tuple(Figure(key, label, panels[at], factor) for key, label, factor, *panels in _TABLE_6),
        draws=PUBLISHED_DRAWS,
    )
    for at, (preset, subject) in enumerate(
        {"table-6a": "the estimators in 707 months", "table-6b": "the same, bias corrected"}.items()
    )
}

# The lab's presets hold these figures. GARCH shocks are left out, since they take an optimiser.
OTHER_SIMULATIONS = Exhibit(
    "other_simulations",
    "Tables 10 and D",
    "standard deviations under other assumptions (% a month)",
    tuple(
        Figure(f"{name}.{key}", f"{preset.label}: {label}", f"{100 * printed.sd:.3f}", 100)
        for name, preset in PRESETS.items()
        if name not in (*TABLE_6, "table-8")
        for key, label, printed in (
            ("sample", "sample mean", preset.sample_mean),
            ("mle", "MLE", preset.mle),
        )
    ),
    "Tables 10 A1, 10 A2 and D.3 print θ and σv too coarsely to fix these figures.",
    draws=PUBLISHED_DRAWS,
)
