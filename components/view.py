"""A View declares a page: which parts of which Reports it shows, and where."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from data.origins.published import US
from service.contract.formatting import Display
from service.contract.report import Colour, Report
from service.running.runner import Task


@dataclass(frozen=True)
class Tile:
    """A Tile is one formatted headline figure, shown beside the main chart."""

    label: str
    value: str
    unit: str = ""
    detail: str = ""
    colour: Colour | None = None
    equivalent: str = ""  # the value in the other unit


@dataclass(frozen=True)
class Tab:
    """A Tab shows the tables and series in `items` or, with none, all of its own analysis's.

    Tabs of one `group` appear as one tab, with a choice inside it. A link names a tab by its `key`.
    """

    key: str
    label: str
    items: tuple[str, ...] = ()
    analysis: str | None = None  # where it is not the page's own
    fields: tuple[str, ...] = ()
    ignores: tuple[str, ...] = ()  # options of the link that its own analysis is not given
    intro: str = ""
    text: str = ""  # Markdown
    onward: tuple[str, str] | None = None  # the words and path of a link that follows the intro
    group: str = ""
    extra: Callable[[Report], list[Any]] = lambda report: []  # what follows its cards


@dataclass(frozen=True)
class View:
    """A View declares a page's address, analysis, controls, main chart and tabs."""

    path: str
    name: str  # in the menu
    order: int
    title: str
    lead: str
    analysis: str
    main: tuple[str, ...]  # of these series, the first that the Report has goes under the answer
    tabs: tuple[Tab, ...]
    fields: tuple[str, ...] = ()
    # What is built again when the data changes: `between` the bar and the answer, or `beside` it.
    parts: Mapping[str, Callable[[Any], Any]] = field(default_factory=dict)
    fresh_set: str = US  # the published set that a fresh visit opens, if it is stored
    is_method: bool = False  # it is in the menu's group of methods
    beside: tuple[str, ...] = ()  # tables that stand beside the main chart
    table_leads: bool = False  # they take most of the width
    under_chart: Callable[[], list[Any]] = list
    # A control named here is shown only while another has one of the given values, or `NEVER`.
    needs: Mapping[str, tuple[str, tuple[str, ...]]] = field(default_factory=dict)
    # The controls that a link's options leave with no effect, where `needs` is too simple.
    idle: Callable[[Mapping[str, str]], set[str]] | None = None
    # What blank controls have come to in a Report, where that depends on what has been typed.
    resolved: Callable[[Report], Mapping[str, str]] = lambda report: {}
    guides: bool = False  # an error in any control is told beside it, and opens its tab or fold
    # Controls that go under "More settings" unless the link sets one. `*` stands for any text.
    advanced: tuple[str, ...] = (
        *("seed", "starts", "iterations", "likelihood", "period", "phi_max", "prior", "scale"),
        *("sign", "burn_in", "length", "min_weight", "max_weight", "variance_window"),
        *("reversion", "disrupted", "true_*"),
    )
    series_fields: tuple[str, ...] = ()  # lists of a panel's series, shown for three or more
    data_fields: tuple[str, ...] = ()  # lists of data sets, which may name any upload
    # The choices of such a list, where its request offers none.
    data_choices: Callable[[], Mapping[str, str]] = dict
    tiles: Callable[[Report, Display], list[Tile]] = lambda report, display: []
    quotable: bool = False  # its answer can be copied as text
    model: str | None = None  # Markdown: the equations and assumptions
    extra: Callable[[Report, Display], list[Any]] = lambda report, display: []  # for the notes
    # Replaces the answer, tiles and chart, on a page whose parts are computed one by one.
    in_parts: Callable[[Task, Mapping[str, str]], list[Any]] | None = None

    def tab(self, key: str | None) -> Tab | None:
        """Return the tab with this key or else the first, or None for the model's tab."""
        if key == MODEL_TAB and self.model:
            return None
        return next((tab for tab in self.tabs if tab.key == key), self.tabs[0])

    @property
    def groups(self) -> dict[str, list[Tab]]:
        """Return the tabs grouped by the label that the row of tabs shows."""
        groups: dict[str, list[Tab]] = {}
        for tab in self.tabs:
            groups.setdefault(tab.group or tab.label, []).append(tab)
        return groups


MODEL_TAB = "model"
NEVER: tuple[str, tuple[str, ...]] = ("data", ())


def rate_tile(
    label: str,
    report: Report,
    display: Display,
    name: str,
    colour: Colour | None = None,
    detail: str = "",
) -> Tile:
    """Make the tile of a headline rate, with its interval or standard error if it has one."""
    value = report.number(name)
    if not detail and f"{name}_low" in report.headline:
        detail = f"90% interval {display.between(report, name)} {display.per}"
    if not detail and f"{name}_se" in report.headline:
        detail = f"Standard error {display.percent(report.number(f'{name}_se'))} {display.per}"
    other = display.other.rate(value) if display.frequency.per_year > 1 else ""
    return Tile(label, display.percent(value), display.per, detail, colour, other)
