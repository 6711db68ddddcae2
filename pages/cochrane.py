from components.view import Tab, Tile, View
from pages import frame
from service.analyses.cochrane.exports import NAMES, TESTS
from service.contract.formatting import Display
from service.contract.report import Report

_WITH_GROWTH = ("sim_return", "bonferroni", "sim_dividend", "ols")
_WITHOUT = ("bonferroni", "ivx", "ivx_ar", "ols_two_sided")


def _tiles(report: Report, display: Display) -> list[Tile]:
    return [
        Tile(
            NAMES[name],
            display.number(report.number(f"p_{name}"), "probability"),
            f"p-value, a {display.frequency.noun} ahead",
            f"Rejects a true null {100 * report.number(f'size_{name}'):.0f}% of the time",
            TESTS[name].colour if name in TESTS else None,
        )
        for name in (_WITH_GROWTH if "tests" in report.tables else _WITHOUT)
    ]


frame.register(
    View(
        path="/cochrane",
        name="Predictability",
        order=9,
        is_method=True,
        needs={"benchmark": ("returns", ("log", "excess"))},
        title="Are returns predictable?",
        lead="Cochrane's test, its corrections and the robust tests, each with how often it "
        "rejects a true null (Hjalmarsson and Kiss).",
        analysis="cochrane",
        fields=("returns", "phi_max"),
        tiles=_tiles,
        main=("joint", "rolling"),
        tabs=(
            Tab(
                "tests",
                "Every test",
                ("tests", "by_bound", "slopes"),
                fields=("draws", "seed"),
                group="Tests",
            ),
            Tab("null", "Under the null", ("null_beta_r", "null_beta_d"), group="Tests"),
            Tab(
                "regressions", "Regressions", ("regressions", "shocks", "efficiency"), group="Tests"
            ),
            Tab(
                "verdict",
                "Verdict",
                analysis="predictor",
                fields=("predictor", "forecasts_from", "placebos", "seed"),
                intro="One answer for any predictor, at the data's own frequency: in sample, out "
                "of sample, and against placebos that know nothing.",
                group="Other predictors",
            ),
            Tab(
                "robust",
                "Robust tests",
                analysis="cochrane-robust",
                fields=("predictor", "also", "horizon", "rolling"),
                intro="For any predictor, at the data's own frequency.",
                group="Other predictors",
            ),
            Tab("breaks", "Breaks", analysis="cochrane-breaks", group="Other predictors"),
            Tab(
                "screen",
                "All predictors",
                analysis="cochrane-screen",
                fields=("horizon",),
                group="Other predictors",
            ),
            Tab(
                "study",
                "Size and power",
                analysis="cochrane-study",
                fields=("truth", "repetitions", "seed"),
                intro="How often each test rejects, when returns are unpredictable and when not.",
            ),
        ),
        model=frame.model_text("cochrane"),
    )
)
