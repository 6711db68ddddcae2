"""Hjalmarsson and Kiss, "Testing return predictability with the dividend-growth equation"."""

from service.replicating.figures import Estimates, Exhibit, Figure, Paper

PAPER = Paper("cochrane", "Hjalmarsson and Kiss", "Hjalmarsson-Kiss", {})

_TABLE_1 = {
    -0.5: "1.083",
    -0.6: "1.035",
    -0.7: "1.005",
    -0.8: "1.007",
    -0.9: "1.119",
    -0.95: "1.413",
    -0.99: "3.909",
}
EFFICIENCY = Exhibit(
    "table_1",
    "Table 1",
    "the variance of the dividend-growth slope over that of maximum likelihood",
    tuple(
        Figure(str(delta), f"Shock correlation −{-delta}", printed)
        for delta, printed in _TABLE_1.items()
    ),
    inputs={"sigma_r": "0.196", "sigma_dp": "0.153", "rho": "0.9638"},
)

# Each key is the test, the shock correlation and φ.
SIZES = Exhibit(
    "figure_1",
    "Figure 1",
    "false rejections of the 5% tests in 78 years",
    tuple(
        Figure(
            f"{test} {delta} {phi}",
            f"{label}, correlation −{-delta}, φ = {phi} (%)",
            printed,
            100,
            bound=bound,
        )
        for test, label, delta, bound, printed in (
            ("sim_dividend", "Cochrane's test", -0.7, ">", "20"),
            ("sim_dividend", "Cochrane's test", -0.95, ">", "40"),
            ("sim_return", "Return, simulated", -0.7, "<", "5"),
        )
        for phi in (0.94, 0.99)
    ),
    "The paper plots these rates without printing them, so the bounds in its text are checked.",
    draws=50_000,
)

LIKELIHOOD_RATIO = Exhibit(
    "appendix_d",
    "Appendix D",
    "the present-value model's χ² test of no return predictability",
    (Figure("size", "False rejections of the 5% test (%)", "34", 100),),
    "The true values are those of Table A1.",
    draws=10_000,
    inputs={
        "delta0": "0.0936",
        "delta1": "0",
        "gamma0": "0.0637",
        "gamma1": "0.9900",
        "sigma_mu": "0",
        "sigma_g": "0.0065",
        "sigma_d": "0.0659",
        "rho_gmu": "0",
        "rho_mud": "0",
        "rho": "0.969",  # from van Binsbergen and Koijen's Table 2
    },
)

_LABELS = {
    "beta_r": "Return slope βr",
    "beta_d": "Dividend-growth slope βd",
    "phi": "Persistence φ",
    "delta": "Correlation of return and ratio shocks",
    "p_sim_dividend": "p-value: Cochrane's test",
    "p_ols": "p-value: OLS t-test",
    "p_sim_dividend_conservative": "p-value: Growth, conservative",
    "p_ml_conservative": "p-value: Likelihood, conservative",
    "p_sim_return": "p-value: Return, simulated",
}


def _figure(key: str, printed: str, standard_error: float | None = None) -> Figure:
    return Figure(key, _LABELS[key], printed, standard_error=standard_error)


REAL = Estimates(
    "panel_a1",
    "Tables 2 and 3",
    "real returns, 1927–2004",
    (
        _figure("beta_r", "0.098", 0.051),
        _figure("beta_d", "0.008", 0.045),
        _figure("phi", "0.940", 0.047),
        _figure("delta", "-0.699"),
        _figure("p_sim_dividend", "0.017"),
        _figure("p_ols", "0.028"),
        _figure("p_sim_dividend_conservative", "0.074"),
        _figure("p_ml_conservative", "0.102"),
        _figure("p_sim_return", "0.218"),
    ),
    data="the CRSP index",
    start="1927",
    end="2004",
    analysis="cochrane",
    options={"returns": "real"},
)
EXCESS = Estimates(
    "panel_b2",
    "Tables 2 and 3",
    "excess returns, 1927–2016",
    (
        _figure("beta_r", "0.094", 0.047),
        _figure("phi", "0.939", 0.040),
        _figure("delta", "-0.658"),
        _figure("p_ols", "0.022"),
        _figure("p_ml_conservative", "0.103"),
        _figure("p_sim_return", "0.197"),
    ),
    "The dividend-growth rows are left out: the paper keeps real growth here, and Premia takes "
    "the bill rate off it.",
    data="the CRSP index",
    start="1927",
    end="2016",
    analysis="cochrane",
    options={"returns": "log", "benchmark": "bills"},
)
