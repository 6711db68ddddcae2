"""Warnings that carry a stable code, how much they matter, and what would answer them."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Literal, Self

# grave: the figure is probably wrong. minor: it is right, and this says how it came about.
Weight = Literal["grave", "usual", "minor"]
WEIGHTS: tuple[Weight, ...] = ("grave", "usual", "minor")


@dataclass(frozen=True)
class Remedy:
    """Options that answer a warning: a button on a page, and flags on the command line."""

    label: str
    options: dict[str, str] = field(default_factory=dict)  # an empty value removes one
    command: str = ""  # in place of flags, such as "premia update"
    page: str = ""  # where it is done, if not on the page that warns


CHECK_COLUMNS = Remedy("Check the columns and units", page="/data")


class Alert(str):
    """A warning's text. Programs tell one kind from another by `code`, which never changes."""

    code: str
    weight: Weight
    remedies: tuple[Remedy, ...]

    def __new__(cls, text: str, *remedies: Remedy, code: str, weight: Weight = "usual") -> Self:
        alert = super().__new__(cls, text)
        alert.code, alert.weight, alert.remedies = code, weight, remedies
        return alert

    def reworded(self, text: str) -> "Alert":
        """The same warning in other words, as with a market's name before it."""
        return Alert(text, *self.remedies, code=self.code, weight=self.weight)


def grave(text: str, *remedies: Remedy, code: str) -> Alert:
    """A warning that the figure is probably wrong."""
    return Alert(text, *remedies, code=code, weight="grave")


def minor(text: str, *remedies: Remedy, code: str) -> Alert:
    """A warning that only says how a correct figure came about."""
    return Alert(text, *remedies, code=code, weight="minor")


def by_consequence(alerts: Iterable[Alert]) -> tuple[Alert, ...]:
    """The warnings with the gravest first."""
    return tuple(sorted(alerts, key=lambda alert: WEIGHTS.index(alert.weight)))
