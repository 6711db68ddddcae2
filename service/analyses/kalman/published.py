"""Van Binsbergen and Koijen, "Predictive regressions: a present-value approach" (2009 version)."""

from service.analyses.kalman.labels import LABELS
from service.replicating.figures import Estimates, Exhibit, Figure, Paper

PAPER = Paper(
    "kalman",
    "Van Binsbergen and Koijen",
    "Van Binsbergen-Koijen",
    {
        "Table 3": "It prints composite parameters (section 2.3), and cov(εgM, εDM) is "
        "σgM − σDM − σM².",
        "Table 6": "It prints L/T, where L is twice the log-likelihood less constants. The "
        "likelihood ratio is T times the difference, and its χ² p-values are too small.",
        "Table 12": "The true A, B₁ and B₂ are those of the market model, not of Table 2.",
        "Appendix C": "μ has the wrong sign: it is (A + B₂g − εM − pd)/B₁. In M₀, C is A.",
    },
)

_LABELS = LABELS | {"r2_return": "R² of returns (%)", "r2_growth": "R² of dividend growth (%)"}
DECIMALS = "Means and shocks are decimals a period."


def figure(key: str, printed: str, standard_error: float | None = None) -> Figure:
    """Describe a printed parameter or R², by its name in the `kalman` headline."""
    return Figure(key, _LABELS[key], printed, 100 if key.startswith("r2") else 1, standard_error)


def _estimates(number: int, reinvest: str, note: str, *figures: Figure) -> Estimates:
    return Estimates(
        f"table_{number}",
        f"Table {number}",
        f"estimates with {reinvest}-reinvested dividends",
        figures,
        f"{DECIMALS} {note}".strip(),
        data="the CRSP index",
        start="1946",
        end="2007",
        analysis="kalman",
        options={"reinvest": reinvest, "period": "annual"},
    )


CASH = _estimates(
    2,
    "cash",
    "",
    figure("delta0", "0.090", 0.020),
    figure("delta1", "0.932", 0.128),
    figure("gamma0", "0.062", 0.011),
    figure("gamma1", "0.354", 0.271),
    figure("sigma_mu", "0.016", 0.013),
    figure("sigma_g", "0.058", 0.017),
    figure("sigma_d", "0.002", 0.022),
    figure("rho_gmu", "0.417", 0.375),
    figure("rho_mud", "-0.147", 0.579),
    figure("r2_return", "8.2"),
    figure("r2_growth", "13.9"),
)
MARKET = _estimates(
    3,
    "market",
    "The table's composite parameters are left out.",
    figure("delta0", "0.086", 0.039),
    figure("delta1", "0.957", 0.055),
    figure("gamma0", "0.060", 0.014),
    figure("gamma1", "0.638", 0.170),
    figure("sigma_mu", "0.016", 0.012),
    figure("sigma_m", "0.054", 0.016),
    figure("rho_m", "0.586", 0.191),
    figure("r2_return", "8.9"),
    figure("r2_growth", "31.6"),
)
_TABLE_2 = {f.key: f.printed for f in CASH.figures if f.factor == 1} | {"rho": "0.969"}

IMPLIED = Exhibit(
    "implied",
    "Tables 2, 8 and 9",
    "what the cash estimates imply",
    (
        figure("A", "3.571"),
        figure("B1", "10.334"),
        figure("B2", "1.523"),
        Figure("ratio.0", "Variance of the ratio: discount rates (%)", "104.6", 100),
        Figure("ratio.1", "Variance of the ratio: dividend growth (%)", "4.6", 100),
        Figure("ratio.2", "Variance of the ratio: covariance (%)", "-9.2", 100),
        Figure("return.0", "Unexpected returns: discount rates (%)", "118.4", 100),
        Figure("return.1", "Unexpected returns: dividend growth (%)", "34.6", 100),
        Figure("return.2", "Unexpected returns: covariance (%)", "-53.0", 100),
    ),
    inputs=_TABLE_2,
)

YEARS = 62
_STATISTICS = {"mean": "mean", "q50": "median", "sd": "std. dev."}
_TABLE_12 = {
    "delta0": ("0.090", "0.089", "0.020"),
    "delta1": ("0.864", "0.887", "0.128"),
    "gamma0": ("0.061", "0.061", "0.011"),
    "gamma1": ("0.429", "0.417", "0.271"),
    "sigma_mu": ("0.025", "0.022", "0.013"),
    "sigma_g": ("0.045", "0.052", "0.017"),
    "sigma_d": ("0.022", "0.014", "0.019"),
    "rho_gmu": ("0.318", "0.403", "0.375"),
    "rho_mud": ("0.176", "0.298", "0.579"),
    "A": ("3.546", "3.551", "0.421"),
}
BOOTSTRAP = Exhibit(
    "table_12",
    "Table 12",
    f"the estimates in samples of {YEARS} years",
    tuple(
        Figure(f"{key}.{statistic}", f"{LABELS[key]}: {word}", printed)
        for key, row in _TABLE_12.items()
        for (statistic, word), printed in zip(_STATISTICS.items(), row, strict=True)
    ),
    "A few extreme fits drive the standard deviations of δ₀ and A. Premia takes each sample's "
    "highest peak, and ρμd is barely identified where σd is near zero.",
    draws=1000,
    inputs=_TABLE_2,
)
