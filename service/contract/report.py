"""The Report: plain JSON data that pages, downloads and the command line all render.

Rates are decimals a period. A `Unit` says how to scale a number for display, and a `Measure` says
what a headline figure is.
"""

import math
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationInfo, model_validator

from data.alerts import WEIGHTS, Alert, Remedy, Weight
from service.contract.releases import RELEASE

# rate: a mean return, × periods a year. volatility: × their square root. row: see Table.row_units.
Unit = Literal[
    "rate",
    "volatility",
    "percent",
    "number",
    "probability",
    "count",
    "density",
    "period",
    "text",
    "row",
]
Colour = Literal["blue", "orange", "sky", "green", "vermilion", "purple", "gold", "grey", "ink"]

Line = Literal["line", "dashed", "dotted", "thin", "bold"]
Style = Literal[Line, "points", "bars", "interval", "area", "stack", "waterfall"]

# How a cell is shaded: by its sign and size within the table or its row, or as a small p-value.
Heat = Literal["table", "row", "significance"]


def _plain(value: Any) -> Any:
    """NumPy values as Python ones, with null for whatever is not a finite number."""
    if type(value) is str:
        return value
    if type(value) is float:  # with text, by far the commonest
        return value if math.isfinite(value) else None
    if isinstance(value, (np.ndarray, np.generic)):
        value = value.tolist()
    if isinstance(value, (list, tuple)):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _made_plain(value: Any, info: ValidationInfo) -> Any:
    return value if info.mode == "json" else _plain(value)  # a cached Report is plain already


Number = Annotated[float | None, BeforeValidator(_made_plain)]
Numbers = Annotated[list[float | None], BeforeValidator(_made_plain)]
Cell = int | float | str | None
Cells = Annotated[list[Cell], BeforeValidator(_made_plain)]


class _Frozen(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")


class Column(_Frozen):
    """A table's column: its heading, and how to show its cells."""

    label: str
    unit: Unit = "number"
    is_error: bool = False  # the uncertainty of the column before it
    extra_digits: int = 0  # where the rows differ only far to the right
    heat: Heat | None = None
    is_dates: bool = False  # its cells are spans of dates, which are kept on one line

    @classmethod
    def dates(cls, label: str = "Span") -> "Column":
        """A column of dates, or of spans of them."""
        return cls(label=label, unit="text", is_dates=True)

    @classmethod
    def text(cls, label: str) -> "Column":
        """A column of words."""
        return cls(label=label, unit="text")

    @classmethod
    def each(cls, unit: Unit, *labels: str) -> list["Column"]:
        """Several columns with one unit."""
        return [cls(label=label, unit=unit) for label in labels]

    @classmethod
    def with_error(cls, label: str, unit: Unit, error: str = "standard error") -> list["Column"]:
        """A figure's column, and that of its error, which is shown in brackets."""
        return [
            cls(label=label, unit=unit),
            cls(label=f"{label}: {error}", unit=unit, is_error=True),
        ]


class Link(_Frozen):
    """A link from a table's row to another page."""

    label: str
    address: str  # a page's path and query


class Table(_Frozen):
    """A titled table, whose rows have a cell for each column."""

    title: str
    note: str = ""
    columns: list[Column]
    rows: list[Cells]
    row_units: list[Unit] = []
    row_links: list[Link | None] = []  # to the analysis behind each row; only pages show them
    sortable: bool = False
    source: str = ""  # where it is not the Report's data


class Axis(_Frozen):
    """A chart's axis."""

    label: str
    unit: Unit = "number"
    logarithmic: bool = False


class Trace(_Frozen):
    """One line or set of points. `low` and `high` are a band, whiskers, or a bar's two ends."""

    label: str
    colour: Colour
    style: Style = "line"
    y: Cells
    x: Cells | None = None  # where it differs from the series' own
    low: Numbers | None = None
    high: Numbers | None = None


class Mark(_Frozen):
    """A reference line."""

    axis: Literal["x", "y"]
    value: float
    label: str = ""


class Grid(_Frozen):
    """A heat map: `values` has a row for each of `y`, and a column for each of the series' `x`."""

    axis: Axis  # of the values
    y: Cells
    values: list[Numbers]
    reach: float  # the colours run from minus this to this
    chosen: tuple[str, str]  # the x and y to ring
    sets: tuple[str, str]  # the options that a click sets to its x and y


class Series(_Frozen):
    """A chart, with the data that it draws."""

    title: str
    note: str = ""
    x_axis: Axis = Axis(label="Date", unit="period")
    y_axis: Axis
    x: Cells = []
    traces: list[Trace]
    grid: Grid | None = None  # in place of traces
    marks: list[Mark] = []
    source: str = ""  # where it is not the Report's data


class Measure(_Frozen):
    """What a headline figure is, for a program that reads it."""

    unit: Unit
    period: str = ""  # the frequency that a rate or a volatility covers, such as "monthly"
    basis: str = ""  # such as "log return over bills"


class SampleInfo(_Frozen):
    """The data and the window behind a Report."""

    start: str
    end: str
    observations: int
    frequency: str
    basis: str  # what the returns are, such as "log return over bills"
    estimand: str  # "equity premium", or "expected return" with no benchmark
    data: str
    credit: str = ""
    period: str = ""  # of the Report's numbers, where it is not the data's frequency
    own_spans: bool = False  # a panel: the dates above are those of one of its series


class Findings(_Frozen):
    """What an analysis computes. `omitted` says why a table or series is absent."""

    headline: dict[str, Number] = {}
    measures: dict[str, Measure] = {}  # by the name of a headline figure
    tables: dict[str, Table] = {}
    series: dict[str, Series] = {}
    omitted: dict[str, str] = {}
    labels: dict[str, str] = {}  # named words, such as a figure's date
    notes: list[str] = []
    warnings: list[str] = []
    codes: dict[str, str] = {}  # by the text of a warning
    remedies: dict[str, list[Remedy]] = {}  # likewise
    weights: dict[str, Weight] = {}  # likewise, where it is not the usual one

    @model_validator(mode="before")
    @classmethod
    def _spell_out_alerts(cls, given: Any) -> Any:
        """What a warning carries becomes plain data, and the gravest comes first."""
        texts = given.get("warnings", ())
        alerts = [text for text in texts if text not in given.get("codes", ())]
        carried: dict[str, dict[str, Any]] = {
            "codes": {str(a): a.code for a in alerts},
            "weights": {str(a): a.weight for a in alerts if a.weight != "usual"},
            "remedies": {str(a): list(a.remedies) for a in alerts if a.remedies},
        }
        plain = {name: found | given.get(name, {}) for name, found in carried.items()}
        ordered = sorted(texts, key=lambda text: WEIGHTS.index(plain["weights"].get(text, "usual")))
        return given | plain | {"warnings": ordered}

    def alerts(self) -> list[Alert]:
        """The warnings, each with its code, weight and remedies."""
        return [
            Alert(
                text,
                *self.remedies.get(text, ()),
                code=self.codes[text],
                weight=self.weights.get(text, "usual"),
            )
            for text in self.warnings
        ]

    def __or__(self, other: "Findings") -> "Findings":
        merged = {
            name: mine | getattr(other, name)
            if isinstance(mine, dict)
            else mine + getattr(other, name)
            for name, mine in self
        }
        return Findings.model_construct(**merged)


class Report(Findings):
    """Findings with the request and the sample that produced them."""

    request: dict[str, Any]
    sample: SampleInfo
    seconds: float
    release: str = RELEASE

    def number(self, name: str) -> float:
        """A headline figure, or NaN where it could not be computed. An unknown name raises."""
        value = self.headline[name]
        return math.nan if value is None else value

    def estimate(self, name: str) -> list[float]:
        """A headline figure, and the two ends of its interval."""
        return [self.number(name + end) for end in ("", "_low", "_high")]
