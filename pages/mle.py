"""The page of the exact maximum-likelihood estimate."""

from components.view import Tab, Tile, View, rate_tile
from pages import frame
from service.contract.formatting import Display
from service.contract.report import Report
from service.presenting.methods import MLE, POSTERIOR, SAMPLE_MEAN, Method


def _tiles(report: Report, display: Display) -> list[Tile]:
    """Show the estimates, or the sample mean alone where the MLE extrapolates."""
    kind = "level" if report.request["returns"] == "simple" else "log"

    def tile(method: Method, name: str) -> Tile:
        return rate_tile(f"{method.label}, {kind}", report, display, name, method.colour)

    if report.number("extrapolates"):
        return [tile(SAMPLE_MEAN, "sample_mean")]
    tiles = [
        tile(MLE, "mu_r"),
        tile(POSTERIOR, "posterior"),
        tile(SAMPLE_MEAN, "sample_mean_model"),
    ]
    if kind == "log":
        tiles.append(rate_tile("Exact MLE, level", report, display, "level_premium"))
    return tiles


_PATHS = ("recursive_mu_x", "recursive_beta", "scaled_difference", "forecasts")
_ROLLING = ("rolling_mu_r", "rolling_mu_x", "rolling_beta")
_PARAMETERS = ("beta", "theta", "mu_x", "sigma_u", "sigma_v", "rho_uv")
_SETUP = ("preset", *(f"true_{name}" for name in ("mu_r", *_PARAMETERS)), "length")
_EDITING = "Start from your estimates or the paper's, and replace any value, in decimals a period."
_PANELS = ("estimates", "corrected")

frame.register(
    View(
        path="/mle",
        name="Exact MLE",
        order=6,
        is_method=True,
        needs={
            "benchmark": ("returns", ("log", "simple")),
            "freedom": ("process", ("student",)),
            "trend": ("process", ("trend",)),
        },
        title="The premium by exact maximum likelihood",
        lead="Dividends and prices show how much of the average return was luck "
        "(Avdis and Wachter).",
        analysis="mle",
        fields=("returns",),
        tiles=_tiles,
        main=("recursive_mu_r",),
        tabs=(
            Tab(
                "estimates", "Estimates", ("intervals", "premium", "luck", "averages", "parameters")
            ),
            Tab("recursive", "Recursive", _PATHS, fields=("burn_in",), group="Through time"),
            Tab("rolling", "Rolling", _ROLLING, fields=("rolling",), group="Through time"),
            Tab("ratio", "The ratio", ("ratio",), group="Through time"),
            Tab("garch", "GARCH", analysis="mle-garch", group="Robustness"),
            Tab(
                "predictors",
                "Other ratios",
                analysis="mle-predictors",
                fields=("also",),
                group="Robustness",
            ),
            Tab(
                "break", "Break", analysis="mle-break", fields=("break_after",), group="Robustness"
            ),
            Tab(
                "panel",
                "Many series",
                ("ranking", "spread", "panel", "failures", "checks"),
                analysis="mle-panel",
                fields=("spread_of", "spread_over"),
                intro="The exact MLE of each series in a panel.",
                onward=("Compare and pool them on Markets →", "/markets"),
                group="Robustness",
            ),
            Tab(
                "simulation",
                "Monte Carlo",
                (
                    *(f"{panel}_mu_r" for panel in _PANELS),
                    *_PANELS,
                    *(f"{panel}_{name}" for name in _PARAMETERS for panel in _PANELS),
                ),
                analysis="mle-simulation",
                fields=("draws", "seed"),
                intro="Draws samples as long as this one from the fitted model, and estimates "
                "each by every method. The spread shows how precise each one is.",
                group="Simulations",
            ),
            Tab(
                "lab",
                "Lab",
                analysis="mle-lab",
                fields=(*_SETUP, "process", "freedom", "trend", "draws", "seed"),
                intro=f"Tries the estimators on other kinds of data. {_EDITING}",
                group="Simulations",
            ),
            Tab(
                "sweeps",
                "Sweeps",
                analysis="mle-sweeps",
                fields=(*_SETUP, "draws", "seed"),
                intro=f"Precision as the persistence and the length change. {_EDITING}",
                group="Simulations",
            ),
        ),
        model=frame.model_text("mle"),
    )
)
