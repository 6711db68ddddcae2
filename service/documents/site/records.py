"""A view's figures on one day, and the dated copies that keep earlier ones citable."""

import re
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from data.errors import InputError, quoted
from service.contract.report import Cell
from service.documents.delimited import to_csv

_STAMP = re.compile(r"(\d{4}-\d\d-\d\d)(?:-(\d+))?")
_COLUMNS = "view name published data data_to edition release figure value unit period basis copy"


class Record(BaseModel):
    """A view's figures. It never holds a series, since a dated copy is not withdrawn."""

    view: str  # its folder
    name: str
    published: str
    stamp: str  # the date, and a count if the figures changed again that day
    follows: bool
    answer: str
    source: str
    data_to: str
    release: str
    # The Report's own, as plain data, so that any later release can read them.
    request: dict[str, Any]
    sample: dict[str, Any]
    headline: dict[str, float | None]
    measures: dict[str, dict[str, Any]]
    tables: dict[str, Any]
    warnings: list[str]

    @property
    def path(self) -> str:
        """Where its dated copy is in the site, without the ending."""
        return f"views/{self.view}/archive/{self.stamp}"

    def rows(self) -> Iterable[list[Cell]]:
        """Yield a row of CSV for each figure."""
        about: list[Cell] = [self.view, self.name, self.published, self.sample.get("data")]
        about += [self.data_to, self.request.get("edition"), self.release]
        for name, value in self.headline.items():
            measure = (self.measures.get(name, {}).get(key) for key in ("unit", "period", "basis"))
            yield [*about, name, value, *measure, f"{self.path}.json"]


def figures_csv(records: Iterable[Record]) -> str:
    """Write records as CSV, a figure a row."""
    return to_csv([_COLUMNS.split(), *(row for record in records for row in record.rows())])


def _order(stamp: str) -> tuple[str, int]:
    return stamp[:10], int(stamp[11:] or 1)


def archived(folder: Path) -> dict[str, list[Record]]:
    """Read the dated copies in a site, by view and oldest first."""
    found = defaultdict(list)
    paths = (path for path in folder.glob("views/*/archive/*.json") if _STAMP.fullmatch(path.stem))
    for path in sorted(paths, key=lambda path: _order(path.stem)):
        try:
            record = Record.model_validate_json(path.read_bytes())
        except ValidationError:
            raise InputError(
                f"The dated copy {quoted(path, 200)} is damaged. Restore it or remove it."
            ) from None
        view = path.parents[1].name
        found[view].append(record.model_copy(update={"view": view, "stamp": path.stem}))
    return dict(found)


def dated(record: Record, earlier: list[Record]) -> Record:
    """Return the last copy if nothing has changed, or else the record under an unused stamp."""
    when = {"published", "stamp"}
    if earlier and earlier[-1].model_dump(exclude=when) == record.model_dump(exclude=when):
        return earlier[-1]
    counts = [_order(copy.stamp)[1] for copy in earlier if copy.stamp.startswith(record.published)]
    stamp = f"{record.published}-{max(counts) + 1}" if counts else record.published
    return record.model_copy(update={"stamp": stamp})
