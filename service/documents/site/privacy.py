"""What a public site must not hold: ids, which open things, and unless asked, a user's data."""

import re
from collections.abc import Iterable

from data.origins import catalogue
from data.origins.sources import Source
from data.origins.store import is_upload_id
from service.contract.report import Report, Series, Table
from service.host import settings
from service.storage import saved_views

_HIDDEN = "withheld"
_LIKE_AN_ID = re.compile(r"(?<![0-9a-f])[0-9a-f]{32}(?![0-9a-f])")


def has_own_data(sources: Iterable[Source]) -> bool:
    """Say whether any of the sources is a user's own."""
    return not all(catalogue.is_public(source.uncorrected.reference) for source in sources)


class Censor:
    """Takes the ids of uploads and saved views out of text, even one that a user has typed."""

    def __init__(self) -> None:
        self._ids = {view.id for view in saved_views.every()}

    def learn(self, sources: Iterable[Source]) -> None:
        """Note the ids of these sources, so that they are found within longer words too."""
        self._ids.update(filter(is_upload_id, (s.uncorrected.reference for s in sources)))

    def typed(self, text: str) -> str:
        """Censor a name or a note, which may mention any upload."""
        store = settings.upload_store()
        self._ids.update(filter(store.exists, _LIKE_AN_ID.findall(text)))
        return self.text(text)

    def text(self, text: str) -> str:
        """Replace every known id."""
        for each in self._ids:
            text = text.replace(each, _HIDDEN)
        return text

    def report(self, report: Report) -> Report:
        """Replace every known id, wherever in a Report it is."""
        text = report.model_dump_json()
        clean = self.text(text)
        return report if clean == text else Report.model_validate_json(clean)


def _traces_data(series: Series) -> bool:
    """Say whether a chart goes period by period, or is a cloud that may have a point for each.

    Estimates count too: each return can be worked out from a running mean or a map of windows.
    """
    units = series.x_axis.unit, series.y_axis.unit
    is_cloud = any(trace.style == "points" and len(trace.y) > 2 for trace in series.traces)
    return "period" in units or bool(series.grid) or (is_cloud and "text" not in units)


def _lists_data(name: str, table: Table) -> bool:
    return name == "preview" or table.columns[0].unit == "period"


def summary_tables(report: Report) -> dict[str, Table]:
    """Return the tables from which no data can be read back."""
    return {name: table for name, table in report.tables.items() if not _lists_data(name, table)}


def without_data(report: Report) -> Report:
    """Leave out the charts and tables from which the data can be read back, and say which."""
    tables = summary_tables(report)
    series = {name: each for name, each in report.series.items() if not _traces_data(each)}
    gone = {name: each.title for name, each in report.series.items() if name not in series}
    gone |= {name: each.title for name, each in report.tables.items() if name not in tables}
    titles = "; ".join(f"“{title}”" for title in dict.fromkeys(gone.values()))
    reason = "The data is the author's own, and is not published."
    if gone:
        reason += f" These are left out, since it could be read back from them: {titles}."
    omitted = report.omitted | dict.fromkeys(gone or ["data"], reason)
    return report.model_copy(update={"tables": tables, "series": series, "omitted": omitted})
