"""A break in the payout, which the intervals that read the dividend yield assume away."""

import math

from data.alerts import Alert, Remedy
from data.dataset import Dataset
from data.samples.sample import Sample
from engine import breaks
from service.contract.report import Findings

NO_BREAK = "no break in the payout"  # said always, since the detector misses half of the breaks
FEWEST_YEARS = 20  # in a window after the break; the present-value model needs as many


def payout_warnings(dataset: Dataset, sample: Sample) -> list[Alert]:
    """A warning if the dividend yield's mean shifts within the sample's dates, or else none."""
    frequency = dataset.frequency
    year, step = frequency.per_year, frequency.per_year // sample.frequency.per_year
    ratio = dataset.frame["dp"].loc[sample.first * step - 1 : (sample.last + 1) * step - 1].dropna()
    shift = breaks.payout_break(ratio.to_numpy(), year)
    if shift is None:
        return []
    start = ratio.index[shift.at] // year + 1
    remedies = []
    if (ratio.index[-1] + 1) // year - start >= FEWEST_YEARS:
        remedies.append(Remedy(f"Start in {start}", {"start": str(start)}))
    fell = shift.after < shift.before
    text = (
        f"The dividend yield {'fell' if fell else 'rose'} from about {math.exp(shift.before):.1%} "
        f"before {start - 1} to {math.exp(shift.after):.1%} since. That may be a slow swing in "
        f"expected returns. If {'buybacks caused it' if fell else 'payouts changed'}, forecasts "
        f"run {'low' if fell else 'high'} and intervals are too narrow."
    )
    return [Alert(text, *remedies, code="payout_break")]


def payout_words(found: Findings, subject: str = "The interval assumes") -> str:
    """A sentence to follow an interval, which says too whether `payout_warnings` saw a break."""
    if "payout_break" in found.codes.values():
        return f" {subject} {NO_BREAK}, but this sample seems to have one."
    return f" {subject} {NO_BREAK}, such as a move from dividends to buybacks."
