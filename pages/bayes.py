from components.view import Tab, Tile, View, rate_tile
from pages import frame
from service.analyses.bayes.exports import CAVEAT, CONSTRAINTS
from service.contract.formatting import Display
from service.contract.report import Report
from service.presenting.methods import SAMPLE_MEAN


def _tiles(report: Report, display: Display) -> list[Tile]:
    colour, number = CONSTRAINTS[report.request["constraint"]].colour, report.number
    spread = f"90% interval {display.between(report, 'premium_today')}"
    if report.request["constraint"] != "none":
        spread += f"; {CAVEAT}"
    error = f"Textbook std. error {display.rate(number('sample_mean_se'))}"
    error += f". The model's long run is {display.percent(number('long_run'))}"
    kind = "level" if report.request["returns"] == "simple" else "log"
    beta, beta_sd = (display.number(number(name), "number") for name in ("beta", "beta_sd"))
    p = display.number(number("p_clark_west"), "probability")
    test = f"One {display.frequency.noun} ahead; Clark-West p-value {p}"
    label = f"Forecast at {report.sample.end}"
    return [
        rate_tile(label, report, display, "premium_today", colour, spread),
        rate_tile(
            f"Sample mean, {kind}", report, display, "sample_mean", SAMPLE_MEAN.colour, error
        ),
        Tile("Slope β", beta, "", f"Posterior std. dev. {beta_sd}"),
        Tile("Out-of-sample R²", display.percent(number("oos_r2"), "percent"), "", test),
    ]


frame.register(
    View(
        path="/bayes",
        name="Constrained Bayes",
        order=8,
        is_method=True,
        needs={
            "sign": ("constraint", ("both", "none")),
            "benchmark": ("returns", ("log", "simple")),
        },
        title="Forecasts that respect a positive premium",
        lead="A predictive regression whose prior rules out a negative premium (Pettenuzzo, "
        "Timmermann and Valkanov).",
        analysis="bayes",
        fields=("predictor", "returns", "prior", "scale", "constraint", "sign"),
        tiles=_tiles,
        main=("path",),
        tabs=(
            Tab("posterior", "Posterior", ("estimates", "slope", "cone", "today", "predictive")),
            Tab(
                "forecasts",
                "This window",
                ("forecasts", "gains", "paths"),
                fields=("burn_in",),
                group="Out of sample",
            ),
            Tab(
                "table",
                "One by one",
                analysis="bayes-table",
                fields=("burn_in",),
                group="All predictors",
            ),
            Tab(
                "history",
                "Long history",
                analysis="bayes-history",
                fields=("forecasts_from",),
                group="Out of sample",
            ),
            Tab(
                "combination",
                "Combinations",
                ("combined", "weights", "record", "shares"),
                analysis="bayes-combination",
                fields=("burn_in",),
                group="All predictors",
            ),
            Tab(
                "gibbs",
                "Gibbs sampler",
                analysis="bayes-gibbs",
                fields=("iterations", "seed"),
                intro="The figures on this page are exact. The paper's sampler should agree.",
                group="Simulations",
            ),
            Tab(
                "bias",
                "Bias",
                analysis="bayes-bias",
                fields=("truth", "draws", "seed"),
                intro="A persistent predictor that moves against returns biases the OLS slope "
                "upwards. This simulates how much of that the constraints remove.",
                group="Simulations",
            ),
        ),
        model=frame.model_text("bayes"),
    )
)
