"""Published figures beside computed ones: the request and the comparison."""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from urllib.parse import urlencode

from data.alerts import Alert
from data.dataset import Dataset
from data.errors import listed
from data.samples.sample import Sample, make_sample
from engine.chunks import Progress
from engine.moments import share_error
from engine.summaries import Summary
from service.contract.analysis import Inputs
from service.contract.report import Link
from service.contract.requests import Request, seed_option
from service.replicating import verdicts
from service.replicating.figures import Estimates, Exhibit, Figure, Paper, half_digit
from service.replicating.verdicts import Computed

PAPER_COST = 2.0  # seconds; a paper's own dates and draws bound the work
PAPERS_SOURCE = "the papers, and Premia"
# The headline's counts: each takes in these verdicts.
GROUPS = {
    "reproduced": (verdicts.REPRODUCES,),
    "near": (verdicts.NEAR, verdicts.WITHIN_ERROR),
    "unclear": (verdicts.NOISY,),
    "missed": (verdicts.FAILS, verdicts.DIFFERS),
}


class ReplicationRequest(Request):
    """The data, and the seed of the simulations."""

    seed: int = seed_option()

    def window(self, dataset: Dataset) -> Sample:
        """Build the sample. Each table uses as much of its paper's dates as lie within it."""
        return make_sample(dataset, self.start, self.end, "log", self.benchmark, None)


@dataclass(frozen=True)
class Row:
    """A published figure, the one computed here, and whether they agree."""

    figure: Figure
    ours: Computed  # in the paper's units
    verdict: str
    link: Link | None


@dataclass(frozen=True)
class Comparison:
    """One of a paper's tables beside the computed figures. With no rows, the note says why."""

    paper: Paper
    exhibit: Exhibit
    rows: tuple[Row, ...]
    note: str
    warnings: tuple[Alert, ...] = ()
    apart: str = ""  # why it does not test the paper, and so is shown apart and not counted

    @property
    def key(self) -> str:
        """The table's key in a Report."""
        return f"{self.paper.key}_{self.exhibit.key}"

    @property
    def title(self) -> str:
        """The table's title in a Report."""
        return f"{self.paper.authors}, {self.exhibit.name}: {self.exhibit.subject}"

    @property
    def on_data(self) -> bool:
        """Whether the figures depend on the chosen data."""
        return isinstance(self.exhibit, Estimates)


Compare = Callable[[Inputs[ReplicationRequest], Progress], list[Comparison]]


def link_to(page: str, label: str = "Open", **options: object) -> Link:
    """Build a link to a page with these options."""
    return Link(label=label, address=f"{page}?{urlencode(options, safe='@,')}".rstrip("?"))


def compare(
    paper: Paper,
    exhibit: Exhibit,
    found: Mapping[str, Computed],
    note: str,
    link: Callable[[str], Link | None],
    draws_ratio: float = 1,
) -> Comparison:
    """Judge each of an exhibit's figures against `found`. `found` and `link` go by its key."""
    rows, absent = [], []
    for figure in exhibit.figures:
        ours = found.get(figure.key, Computed(math.nan)).times(figure.factor)
        if math.isfinite(ours.value):
            said = verdicts.verdict(figure, ours, isinstance(exhibit, Estimates), draws_ratio)
            rows.append(Row(figure, ours, said, link(figure.key)))
        else:
            absent.append(figure.subject or figure.label)
    missing = f"This data does not give: {listed(dict.fromkeys(absent), 16)}." if absent else ""
    note = " ".join(filter(None, (note, exhibit.note, missing)))
    return Comparison(paper, exhibit, tuple(rows), note)


def simulated(summary: Summary, statistic: str) -> Computed:
    """Take one statistic of a simulation, with its simulation error."""
    return Computed(getattr(summary, statistic), getattr(summary, f"{statistic}_error"))


def rejection_rate(rate: float, draws: int) -> Computed:
    """Attach the simulation error to a share of rejections."""
    return Computed(rate, share_error(rate, draws))


def simulation_note(draws: int, seed: int) -> str:
    """Say how a simulated table was computed."""
    return f"Needs no data: {draws:,} samples at seed {seed}, with simulation errors in brackets."


def from_printed_inputs(
    paper: Paper,
    exhibit: Exhibit,
    formula: Callable[[Mapping[str, float]], Mapping[str, float]],
    link: Link,
) -> Comparison:
    """Compare figures that a formula gives from printed inputs, allowing for their rounding."""
    inputs = {name: float(printed) for name, printed in exhibit.inputs.items()}
    moved = [
        formula(inputs | {name: inputs[name] + half_digit(printed)})
        for name, printed in exhibit.inputs.items()
    ]
    found = {
        key: Computed(value, input_rounding=sum(abs(other[key] - value) for other in moved))
        for key, value in formula(inputs).items()
    }
    note = "Needs no data: worked out from the paper's printed values, allowing for their rounding."
    return compare(paper, exhibit, found, note, lambda key: link)


def counts(comparisons: Iterable[Comparison]) -> dict[str, int]:
    """Count the figures that test a paper, in all and in each of the `GROUPS`."""
    said = Counter(row.verdict for each in comparisons if not each.apart for row in each.rows)
    groups = {group: sum(said[v] for v in members) for group, members in GROUPS.items()}
    return {"figures": said.total()} | groups
