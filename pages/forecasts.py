"""Forecasts: every method in real time, against the historical mean."""

from components.view import Tab, Tile, View
from pages import frame
from service.analyses.forecasts.exports import METHODS, leader
from service.contract.formatting import Display
from service.contract.report import Report


def _tiles(report: Report, display: Display) -> list[Tile]:
    best, number = leader(report), report.number
    method, ran = METHODS[best], number("methods")
    r2, r2_se = (display.percent(number(f"oos_r2_{best}{e}"), "percent") for e in ("", "_se"))
    alone, among_all = (
        display.number(number(f"p_{kind}_{best}"), "probability") for kind in ("alone", "among_all")
    )
    count = f"Over {number('forecasts'):,.0f} forecasts"
    if absent := len(METHODS) - 1 - ran:
        count += f"; {absent:.0f} left out"
    tiles = [
        Tile("Beat the mean", f"{number('winners'):.0f} of {ran:.0f}", "methods", count),
        Tile(f"Best R²: {method.label}", r2, "", f"Standard error {r2_se}", method.colour),
        Tile("Its p-value", alone, "", f"{among_all} allowing for {ran:.0f} tries"),
    ]
    if f"ce_gain_{best}" in report.headline:
        gain, error = (display.percent(number(f"ce_gain_{best}{e}")) for e in ("", "_se"))
        tiles.append(Tile("Its gain to an investor", gain, display.per, f"Standard error {error}"))
    return tiles


frame.register(
    View(
        path="/forecasts",
        name="Forecasts",
        order=5,
        title="Would any method have beaten the historical mean?",
        lead="Each method forecasts the same returns, knowing only the data up to each date.",
        analysis="forecasts",
        fields=("horizon", "forecasts_from", "predictor", "show"),
        tiles=_tiles,
        main=("leading_gains",),
        tabs=(
            Tab(
                "leaderboard",
                "Leaderboard",
                ("leaderboard", "placebos"),
                intro="For one verdict on a predictor of your own, see",
                onward=("Predictability →", "/cochrane?tab=verdict"),
            ),
            Tab(
                "record",
                "Record",
                ("record", "papers"),
                fields=("burn_in", "prior", "scale", "sign", "adjustment"),
            ),
            Tab("forecasts", "The forecasts", ("leading_forecasts", "leading_outcomes", "latest")),
            Tab(
                "investor",
                "Investor",
                ("investor", "leading_weights"),
                fields=("risk_aversion", "min_weight", "max_weight", "variance_window"),
            ),
        ),
        model=frame.model_text("forecasts"),
    )
)
