"""The sample mean against the MLE, as one row of a table or of a dot plot."""

from dataclasses import dataclass

import numpy as np

from data.alerts import Alert
from data.samples.sample import Sample
from engine import mle
from engine.mle.uncertainty import interval
from engine.mle.uncertainty.long_run import LongRun
from service.analyses.mle.long_run import extrapolation_warning, long_run_of, mean_beside
from service.analyses.mle.paths import BURN_IN_YEARS, first_forecast
from service.contract.formatting import Display
from service.contract.measures import Measures
from service.contract.report import Axis, Cell, Column, Report, Series, Table
from service.presenting.methods import MLE, POSTERIOR, SAMPLE_MEAN

ROW_MEASURES: Measures = {"mu_r_* sample_mean_*": "rate", "extrapolates_*": "count"}


@dataclass(frozen=True)
class Row:
    """The estimates for one sub-sample, ratio or series. `bounds` is the MLE's 90% interval."""

    label: str
    sample: Sample
    fit: mle.Fit
    bounds: tuple[float, float]
    long_run: LongRun

    @classmethod
    def of(cls, label: str, sample: Sample) -> "Row":
        """Estimate on a sample, as the `mle` analysis does."""
        fit = mle.fit(sample.r, sample.x)
        bounds = interval.interval(sample.r, sample.x, sample.frequency.per_year)
        return cls(label, sample, fit, bounds, long_run_of(sample))

    @property
    def estimate(self) -> mle.Parameters:
        """The exact MLE's parameters."""
        return self.fit.params["mle"]

    @property
    def span(self) -> str:
        """The sample's dates, in words."""
        return self.sample.frequency.span(self.sample.first, self.sample.last)

    def headline(self, key: str) -> dict[str, float]:
        """Return the figures that `figure_words` reads, with `key` ending their names."""
        return {
            f"mu_r_{key}": self.estimate.mu_r,
            f"sample_mean_{key}": self.sample.r.mean(),
            f"extrapolates_{key}": self.long_run.extrapolates,
        }

    def cells(self) -> list[Cell]:
        """Return the row of `comparison`."""
        r, x = self.sample.r, self.sample.x
        record: list[Cell] = [None] * 3
        if first := first_forecast(self.sample, BURN_IN_YEARS):
            scores = mle.out_of_sample(r, mle.path(r, x, first), first)
            record = [scores["sample"].rmse, scores["mle"].rmse, scores["mle"].p_value]
        rates = *mean_beside(self.long_run), self.estimate.mu_r, *self.bounds
        remark = "Extrapolates" if self.long_run.extrapolates else ""
        return [self.label, self.span, *rates, self.estimate.rho_uv, *record, remark]


def comparison(title: str, subject: str, rows: list[Row], note: str = "") -> Table:
    """Table the sample mean, the MLE and their forecast errors, with a row for each `subject`."""
    rates = [
        Column(label=label, unit="rate")
        for name in ("Sample mean", "Exact MLE")
        for label in (name, f"{name}, 5%", f"{name}, 95%")
    ]
    return Table(
        title=title,
        note=f"Mean {rows[0].sample.basis.label}, with 90% intervals. The sample mean's interval "
        "rests on the posterior's assumptions; where the MLE extrapolates, it is the textbook one. "
        f"RMSE is that of real-time forecasts one {rows[0].sample.frequency.noun} ahead, after "
        f"{BURN_IN_YEARS} years; the p-value is Diebold and Mariano's, two-sided. {note}".strip(),
        columns=[
            Column.text(subject),
            Column.dates(),
            *rates,
            Column(label="Shock correlation", extra_digits=-2),
            *(
                Column(label=f"RMSE, {n}", unit="volatility", extra_digits=1)
                for n in ("mean", "MLE")
            ),
            Column(label="p-value", unit="probability"),
            Column.text("The MLE"),
        ],
        rows=[row.cells() for row in rows],
        sortable=len(rows) > 4,
    )


def dot_plot(title: str, subject: str, rows: list[Row]) -> Series:
    """Chart each row's long-run estimate with its interval, its MLE and its sample mean."""
    labels, sound = [row.label for row in rows], [r for r in rows if not r.long_run.extrapolates]
    x, low, high = np.array([list(row.long_run.lead) for row in rows]).T
    return Series(
        title=title,
        note="Lines are 90% intervals. Where the MLE extrapolates it is left out, and the long-run "
        "figure is the sample mean.",
        x_axis=Axis(label=f"Mean {rows[0].sample.basis.label}", unit="rate"),
        y_axis=Axis(label=subject, unit="text"),
        traces=[
            POSTERIOR.trace(labels, x=x, low=low, high=high, style="interval", label="Long run"),
            MLE.trace(
                [r.label for r in sound], x=[r.estimate.mu_r for r in sound], style="interval"
            ),
            SAMPLE_MEAN.trace(labels, x=[r.sample.r.mean() for r in rows], style="interval"),
        ],
    )


def extrapolations(rows: list[Row]) -> list[Alert]:
    """Warn of each row whose MLE extrapolates. No remedy is offered: it would suit one row only."""
    return [
        Alert(f"{row.label}: {alert}", code=alert.code)
        for row in rows
        for alert in extrapolation_warning(row.sample, row.long_run).alerts()
    ]


def figure_words(report: Report, key: str, display: Display) -> str:
    """Word the MLE and the sample mean that `Row.headline` put under `key`."""
    mean, exact = (display.percent(report.number(f"{n}_{key}")) for n in ("sample_mean", "mu_r"))
    if report.number(f"extrapolates_{key}"):
        return f"the sample mean is {mean} {display.per} (the MLE extrapolates)"
    return f"the MLE is {exact} {display.per} against a sample mean of {mean}"


def warm_up() -> None:
    """Compile or load the kernels of the fit and of its interval."""
    mle.warm_up()
    interval.warm_up()
