"""A long sheet that cannot be read stops its workbook, unless the user has chosen another."""

from data.alerts import Remedy
from data.errors import InputError, quoted
from data.read_options import ReadOptions
from data.reader.results import Table
from data.spelling import squash


def check_unread_sheets(by_file: list[list[Table]], options: ReadOptions) -> None:
    """Raise the problem of such a sheet, and offer the sheets that could be read."""
    wanted = squash(options.sheet or options.series or "")
    for tables in by_file:
        if not tables or tables[0].unread_sheet is None:
            continue
        if wanted and any(squash(table.label) == wanted for table in tables):
            continue
        sheet, problem = tables[0].unread_sheet
        others = [Remedy(f"Use {quoted(t.label)}", {"sheet": t.label}) for t in tables[:6]]
        raise InputError(
            f"{problem.message} That is in the sheet {quoted(sheet)}; you can also choose another.",
            problem.field,
            problem.choices,
            (*problem.remedies, *others),
        )
