"""One predictor's tests, in and out of sample, which its verdict and the table of all share."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from data.errors import InputError, quoted
from data.predictors import STANDARD
from data.read_options import option
from data.samples.predictive import ADJUSTED, expected_sign
from data.samples.sample import Sample
from engine.arrays import Array
from engine.chunks import Progress, run_chunks
from engine.forecast_tests import Record
from engine.placebo import simulation
from engine.placebo.simulation import Placebo
from engine.regression import Regression
from engine.robust import ivx, slopes
from engine.robust.bonferroni import bonferroni, longest_order
from service.analyses.cochrane.exports import LEVEL
from service.analyses.forecasts.exports import ForecastRequest

FEWEST = 20  # returns: ten to learn from, and ten to be scored on
_CHUNK = 100


def placebos_option() -> Any:
    """The option that says how many placebos each predictor faces."""
    about = "simulated predictors with the same persistence and shocks, and no information"
    return option(1000, "Placebos", about, ge=99, le=20_000)


def first_forecast(name: str, sample: Sample, forecasts_from: str | None) -> int:
    """Return how many periods precede the first forecast, as in the race, or refuse the sample."""
    if name in ADJUSTED:
        text = f"{quoted(name)} is made with hindsight, so it has no real-time record."
        raise InputError(text, "predictor", {"dp": "Use the dividend-price ratio"})
    if (count := len(sample.r)) < FEWEST:
        text = f"{quoted(name)} is too short: it has {count} returns, and {FEWEST} are needed."
        raise InputError(f"{text} Widen the window, or pick another predictor.", "predictor")
    return ForecastRequest(forecasts_from=forecasts_from).known(sample)


@dataclass(frozen=True, eq=False)
class Trial:
    """A predictor's slope and tests, and its forecasts one period ahead from r[known] on."""

    name: str
    sample: Sample
    known: int
    sign: int  # of the slope that Bonferroni Q looks for, or 0 for either
    slopes: slopes.Slopes
    p_ivx: float
    p_bonferroni: float
    mean: Array  # the historical mean's forecasts, like the next
    forecast: Array
    record: Record
    placebo: Placebo

    @classmethod
    def of(cls, name: str, sample: Sample, forecasts_from: str | None) -> "Trial":
        """Test a predictor."""
        r, x, known = sample.r, sample.x, first_forecast(name, sample, forecasts_from)
        fit, sign = Regression.of(r, x), expected_sign(name) if name in STANDARD else 0
        mean, forecast = (
            fit.mean[known:-1],
            np.where(np.isnan(fit.free), fit.mean, fit.free)[known:-1],
        )
        return cls(
            name,
            sample,
            known,
            sign,
            slopes.corrected_slopes(r, x),
            float(ivx.ivx(r, x[None]).joint_p_value),
            float(bonferroni(r, x, longest_order(sample.frequency.per_year)).p_value(sign)),
            mean,
            forecast,
            Record.of(r[known:], mean, forecast, nests=True),
            Placebo.of(r, x),
        )

    @property
    def in_sample_r2(self) -> float:
        """The R² of one regression on the whole sample."""
        return float(np.corrcoef(self.sample.r, self.sample.x[:-1])[0, 1] ** 2)

    def predicts(self, p_value: float) -> bool:
        """Say whether it passes a test in sample, and beats both the mean and its placebos."""
        is_significant = self.p_ivx <= LEVEL or self.p_bonferroni <= LEVEL
        return is_significant and self.record.r2 > 0 and p_value <= LEVEL


def placebo_r2(
    trials: Sequence[Trial], window: Sample, draws: int, seed: int, progress: Progress
) -> Array:
    """Return each placebo's out-of-sample R², in shape (draws, predictors).

    One draw of signs serves every predictor, date by date, so their placebos move together.
    """

    def work(rng: np.random.Generator, span: slice) -> Array:
        signs, found = simulation.signs(rng, span.stop - span.start, len(window.r)), []
        for each in trials:
            own = signs[:, each.sample.first - window.first :][:, : len(each.sample.r)]
            found.append(simulation.out_of_sample_r2(*each.placebo.draw(own), each.known))
        return np.transpose(found)

    return np.concatenate(run_chunks(work, draws, seed, progress, chunk_size=_CHUNK))


def seconds(length: int, draws: int) -> float:
    """Estimate the time that one predictor's tests and placebos take."""
    return 0.005 + 1e-7 * length * draws
