"""The sample mean against the MLE, as one row of a table or of a dot plot."""

from dataclasses import dataclass

import numpy as np

from data.sample import Sample
from engine import mle
from engine.mle import interval
from engine.moments import mean_interval
from service.contract.report import Axis, Cell, Column, Series, Table
from service.presenting.methods import MLE, SAMPLE_MEAN

Bounds = tuple[float, float]


@dataclass(frozen=True)
class Row:
    label: str
    sample: Sample
    fit: mle.Fit
    bounds: Bounds
    accuracy: dict[str, mle.Accuracy] | None

    @classmethod
    def of(cls, label: str, sample: Sample) -> "Row":
        r, x, first = sample.r, sample.x, max(10 * sample.frequency.per_year, mle.MIN_RETURNS)
        fit = mle.fit(r, x)
        accuracy = (
            mle.out_of_sample(r, mle.path(r, x, first), first) if first + 5 <= len(r) else None
        )
        bounds = interval.interval(r, x, sample.frequency.per_year)
        return cls(label, sample, fit, bounds, accuracy)

    @property
    def estimate(self) -> mle.Parameters:
        return self.fit.params["mle"]

    def cells(self) -> list[Cell]:
        sample, record = self.sample, self.accuracy
        errors = (
            [record["sample"].rmse, record["mle"].rmse, record["mle"].p_value]
            if record
            else [None] * 3
        )
        return [
            *(self.label, sample.frequency.span(sample.first, sample.last)),
            *(sample.r.mean(), *mean_interval(sample.r), self.estimate.mu_r, *self.bounds),
            *(self.estimate.rho_uv, *errors),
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
        ],
        rows=[row.cells() for row in rows],
        sortable=len(rows) > 4,
    )


def dot_plot(title: str, subject: str, rows: list[Row]) -> Series:
    points = {
        MLE: [(row.estimate.mu_r, *row.bounds) for row in rows],
        SAMPLE_MEAN: [(row.sample.r.mean(), *mean_interval(row.sample.r)) for row in rows],
    }
    labels = [row.label for row in rows]
    return Series(
        title=title,
        note="Lines are 90% intervals.",
        x_axis=Axis(label=f"Mean {rows[0].sample.basis.label}", unit="rate"),
        y_axis=Axis(label=subject, unit="text"),
        traces=[
            method.trace(labels, x=x, low=low, high=high, style="interval")
            for method, (x, low, high) in ((m, np.array(p).T) for m, p in points.items())
        ],
    )


def warm_up() -> None:
    """The kernels of the fit and of its interval."""
    mle.warm_up()
    interval.warm_up()
