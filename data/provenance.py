"""Where each figure of a spliced set came from. A line above the file's header carries it."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from typing import Annotated, Literal

from pydantic import Field, TypeAdapter, ValidationError

from data.alerts import Alert
from data.errors import listed
from data.periods import Frequency

Status = Literal["published", "provisional", "carried"]
Month = Annotated[int, Field(ge=0, lt=120_000)]  # counted from year 0
AVERAGE = "the month's average, not its close"
LEVEL = "Index level"
OPENING = "Premia's sources: "


@dataclass(frozen=True)
class Span:
    """The months in which one figure comes from one source, in one way."""

    figure: str
    source: str
    first: Month
    last: Month
    status: Status
    note: str = ""


@dataclass(frozen=True)
class Splice:
    """How far a source lay from the history that it continues, in the months that both cover."""

    figure: str
    source: str
    first: Month
    last: Month
    gap: float | None  # a share of the figure, or the difference of two rates; None if unknown
    limit: float

    @property
    def holds(self) -> bool:
        """Whether the two are close enough for the source to be used."""
        return self.gap is not None and self.gap <= self.limit


@dataclass(frozen=True)
class Provenance:
    """The sources of a set's figures, and the checks of its splices."""

    spans: tuple[Span, ...]
    splices: tuple[Splice, ...] = ()

    def line(self) -> str:
        """Write the line that `found_in` reads."""
        return OPENING + _adapter().dump_json(self).decode()

    def at(self, figure: str, month: int) -> Span | None:
        """Return the span that holds a figure in a month."""
        own = (span for span in self.spans if span.figure == figure)
        return next((span for span in own if span.first <= month <= span.last), None)

    def dated(self, figure: str, month: int) -> int | None:
        """Return the month that a figure is really from, which is earlier if it is carried."""
        if not (span := self.at(figure, month)):
            return None
        return span.first - 1 if span.status == "carried" else month

    def warnings(self) -> list[tuple[Alert, range]]:
        """Return each warning, with the months that it concerns."""
        found, label = [], Frequency.monthly.span
        averaged = [span for span in self.spans if (span.figure, span.note) == (LEVEL, AVERAGE)]
        if averaged:
            text = (
                f"In {listed(label(span.first, span.last) for span in averaged)}, the index level "
                "is Shiller's average for the month, since no close was to be had. The other "
                "months have closes. Damodaran's monthly file would supply them."
            )
            months = range(averaged[0].first, averaged[-1].last + 1)
            found.append((Alert(text, code="average_among_closes"), months))
        end = max((span.last for span in self.spans), default=0)
        for splice in (splice for splice in self.splices if not splice.holds):
            why = "They share no month with another source, so they cannot be checked."
            if splice.gap is not None:
                why = (
                    f"In {label(splice.first, splice.last)} they lie {splice.gap:.1%} from the "
                    f"other source's, and {splice.limit:.1%} is allowed."
                )
            source = splice.source.partition(",")[0]
            text = f"{splice.figure}: the figures of {source} are not used. {why}"
            months = range(min(splice.last, end), end + 1)
            found.append((Alert(text, code="splice_refused"), months))
        return found


@cache
def _adapter() -> TypeAdapter[Provenance]:
    return TypeAdapter(Provenance)


def found_in(lines: Iterable[str]) -> Provenance | None:
    """Return the provenance that one of the lines above a table's header gives."""
    line = next((line for line in lines if line.startswith(OPENING)), None)
    try:
        return _adapter().validate_json(line.removeprefix(OPENING)) if line else None
    except ValidationError:
        return None
