"""A paper, its tables and their figures."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal

US, GERMANY = "the US", "Germany"


def half_digit(printed: str) -> float:
    """Return the most that rounding can have moved a printed number."""
    return 0.5 * 10.0 ** int(Decimal(printed).as_tuple().exponent)


@dataclass(frozen=True)
class Figure:
    """One number as a paper prints it."""

    key: str  # what Premia calls it
    label: str
    printed: str  # text, since its last digit says how it was rounded
    factor: float = 1  # from Premia's units to the paper's
    standard_error: float | None = None  # as published
    bound: str = ""  # ">" or "<", where the paper's text gives only a bound
    subject: str = ""  # what the data lacks if it gives no such figure, where that is not `label`

    @property
    def value(self) -> float:
        """The printed number."""
        return float(self.printed)


@dataclass(frozen=True)
class Exhibit:
    """Figures that need no data: simulated, or worked out from the printed `inputs`."""

    key: str
    name: str
    subject: str
    figures: tuple[Figure, ...]
    note: str = ""
    draws: int = 0  # the samples behind the paper's simulation, and so behind Premia's
    inputs: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Estimates(Exhibit):
    """Figures from the paper's data, and the analysis that gives them from other data."""

    data: str
    start: str
    end: str
    analysis: str
    options: Mapping[str, str]
    monthly: bool = False
    market: str = US


@dataclass(frozen=True)
class Paper:
    """A paper's names, and the errors found in it."""

    key: str
    authors: str
    short: str
    errata: Mapping[str, str]  # by where they are
