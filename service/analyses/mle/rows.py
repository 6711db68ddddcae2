"""The sample mean against the MLE, as one row of a table or of a dot plot."""

from dataclasses import dataclass

import numpy as np

from data.samples.sample import Sample
from engine import mle
from engine.mle.uncertainty import interval
from engine.mle.uncertainty.long_run import LongRun
from service.analyses.mle.long_run import extrapolation_warning, long_run_of, mean_beside
from service.contract.formatting import Display
from service.contract.report import Axis, Cell, Column, Series, Table
from service.presenting.methods import MLE, POSTERIOR, SAMPLE_MEAN

Bounds = tuple[float, float]


@dataclass(frozen=True)
class Row:
    label: str
    sample: Sample
    fit: mle.Fit
    bounds: Bounds
    long_run: LongRun
    accuracy: dict[str, mle.Accuracy] | None

    @classmethod
    def of(cls, label: str, sample: Sample) -> "Row":
        r, x, first = sample.r, sample.x, max(10 * sample.frequency.per_year, mle.MIN_RETURNS)
        fit = mle.fit(r, x)
        accuracy = (
            mle.out_of_sample(r, mle.path(r, x, first), first) if first + 5 <= len(r) else None
        )
        bounds = interval.interval(r, x, sample.frequency.per_year)
        return cls(label, sample, fit, bounds, long_run_of(sample), accuracy)

    @property
    def estimate(self) -> mle.Parameters:
        return self.fit.params["mle"]

    @property
    def trusted(self) -> float:
        """The MLE, or the sample mean where that extrapolates."""
        return self.sample.r.mean() if self.long_run.extrapolates else self.estimate.mu_r

    def cells(self) -> list[Cell]:
        sample, record = self.sample, self.accuracy
        errors = (
            [record["sample"].rmse, record["mle"].rmse, record["mle"].p_value]
            if record
            else [None] * 3
        )
        return [
            *(self.label, sample.frequency.span(sample.first, sample.last)),
            *(*mean_beside(self.long_run), self.estimate.mu_r, *self.bounds),
            *(self.estimate.rho_uv, *errors),
            "Extrapolates" * self.long_run.extrapolates,
        ]


def comparison(title: str, subject: str, rows: list[Row], note: str = "") -> Table:
    rates = [
        Column(label=label, unit="rate")
        for name in ("Sample mean", "Exact MLE")
        for label in (name, f"{name}, 5%", f"{name}, 95%")
    ]
    return Table(
        title=title,
        note=f"Mean {rows[0].sample.basis.label}, with 90% intervals. RMSE is that of real-time "
        f"forecasts after ten years, and the p-value Diebold and Mariano's. {note}".strip(),
        columns=[
            *map(Column.text, (subject, "Span")),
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
            MLE.trace([r.label for r in sound], x=[r.trusted for r in sound], style="interval"),
            SAMPLE_MEAN.trace(labels, x=[r.sample.r.mean() for r in rows], style="interval"),
        ],
    )


def extrapolations(rows: list[Row]) -> list[str]:
    return [
        f"{row.label}: {text}"
        for row in rows
        for text in extrapolation_warning(row.sample, row.long_run).warnings
    ]


def figure_words(row: list[Cell], display: Display) -> str:
    """A row of `comparison` in a sentence: its MLE and its sample mean."""
    mean, exact = (display.percent(float(row[at] or 0)) for at in (2, 5))
    if row[-1]:
        return f"the sample mean is {mean} {display.per} (the MLE extrapolates)"
    return f"the MLE is {exact} {display.per} against a sample mean of {mean}"


def warm_up() -> None:
    """The kernels of the fit and of its interval."""
    mle.warm_up()
    interval.warm_up()
