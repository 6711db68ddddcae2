"""The page of the present-value model."""

import math
from dataclasses import replace
from typing import Any

from dash import html

from components.controls import set_button
from components.notices import notice
from components.view import Tab, Tile, View, rate_tile
from pages import frame
from service.analyses.kalman.exports import doubt
from service.contract.formatting import MISSING, Display
from service.contract.report import Report
from service.presenting.methods import KALMAN


def _tiles(report: Report, display: Display) -> list[Tile]:
    """Show the last date's expectations, without those that must not be quoted, and the R²."""
    why = doubt(report, "expected_return_today")

    def latest(label: str, name: str) -> Tile:
        label = f"{label} at end of {report.sample.end}, log"
        tile = rate_tile(label, report, display, f"{name}_today", KALMAN.colour)
        if why in ("absurd", "unusual"):
            return Tile(label, MISSING, "", "The fit is implausible", KALMAN.colour)
        if why and name != "expected_growth":
            return replace(tile, value=MISSING, unit="", equivalent="")
        return tile

    tiles = [latest("Expected return", "expected_return")]
    if math.isfinite(report.number("premium_today")):
        tiles.append(latest(f"Expected {report.labels['premium_today']}", "premium"))
    own, ols = (
        display.percent(report.number(n), "percent") for n in ("r2_return", "r2_return_ols")
    )
    fit = Tile("R² of returns, in sample", own, "", f"OLS gives {ols}")
    return [*tiles, latest("Expected growth", "expected_growth"), fit]


def _peak_choice(report: Report, display: Display) -> Any:
    """Show the Report's notes, and a button for each peak of the likelihood."""
    buttons = [
        set_button(
            f"Peak {n}: γ₁ = "
            + display.number(report.number(f"gamma1_peak_{n}"), "number", extra=-2),
            {"peak": str(n)},
            variant="filled" if n == report.request["peak"] else "default",
            size="xs",
        )
        for n in range(1, int(report.number("peaks")) + 1)
    ]
    choice = html.Div(["View", *buttons], className="buttons") if len(buttons) > 1 else None
    return [*map(notice, report.notes), choice]


_EXPECTATIONS = ("filtered_mu", "filtered_growth", "smoothed_mu", "smoothed_growth", "horizons")

frame.register(
    View(
        path="/kalman",
        name="Present value",
        order=7,
        is_method=True,
        needs={"growth": ("reinvest", ("market",)), "benchmark": ("returns", ("nominal",))},
        title="Expected returns from the present-value model",
        lead="A Kalman filter splits the price-dividend ratio into expected returns and expected "
        "dividend growth (van Binsbergen and Koijen; Lux).",
        analysis="kalman",
        fields=("reinvest", "growth", "period", "returns", "likelihood"),
        tiles=_tiles,
        extra=_peak_choice,
        main=("premium",),
        tabs=(
            Tab("expectations", "Through time", _EXPECTATIONS, group="Expectations"),
            Tab(
                "estimates",
                "Parameters",
                ("parameters", "composite", "fit", "decomposition"),
                group="Estimates",
            ),
            Tab(
                "peaks",
                "Peaks",
                ("peaks", "profile", "profile_fit"),
                fields=("starts", "seed"),
                group="The search",
            ),
            Tab(
                "real-time", "Real time", ("real_time",), fields=("burn_in",), group="Expectations"
            ),
            Tab("weights", "Weights", ("weights_return", "weights_growth"), group="Expectations"),
            Tab("series", "The data", ("statistics", "ratio", "seasonality"), group="Estimates"),
            Tab(
                "bootstrap",
                "Bootstrap",
                analysis="kalman-bootstrap",
                fields=("draws", "seed"),
                intro="Draws samples from the fitted model and refits each, for standard errors.",
                group="Simulations",
            ),
            Tab(
                "tests",
                "Tests",
                analysis="kalman-tests",
                fields=("null_draws", "seed"),
                intro="Are returns and growth predictable, and how persistent are they? χ² "
                "p-values reject too often here, so each null is simulated.",
                group="Simulations",
            ),
            Tab(
                "annealing",
                "Annealing",
                analysis="kalman-annealing",
                fields=("seed",),
                intro="The papers' own search, as a cross-check on the highest peak.",
                group="The search",
            ),
        ),
        model=frame.model_text("kalman"),
    )
)
