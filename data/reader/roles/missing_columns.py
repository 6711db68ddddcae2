"""These functions explain which columns are missing, and what to export instead."""

from collections.abc import Collection

from data.alerts import Alert
from data.errors import InputError, listed, quoted
from data.read_options import EQUITY_ROLES
from data.reader.inference.column_values import (
    is_index,
)
from data.reader.inference.numbers import is_blank
from data.reader.results import Column, Selection
from data.reader.roles.misleading_names import repeated_closes
from data.vendors import vocabulary
from data.vendors.generic import GENERIC


def no_returns_error(selection: Selection, roles: dict[str, Column]) -> InputError:
    """Return the error that best explains why the data gives no returns."""
    if unread := _text_column_error(selection):
        return unread
    if "price" in roles:
        return _no_dividends_error(selection, roles["price"])
    if "capital_gain" in roles:
        whose = f" for {quoted(selection.chosen)}" if selection.chosen else ""
        return InputError(
            f"This data has only returns without dividends{whose} "
            f"({quoted(roles['capital_gain'].name)}). Add the returns with dividends or the "
            "dividend-price ratio, in this file or a second one."
        )
    if selection.chosen and not set(roles) & set(EQUITY_ROLES):
        return InputError(
            f"There are no stock returns or prices for {quoted(selection.chosen)}. Pick "
            "another series, or choose the column that holds them.",
            "series",
            {name: name for name in selection.names if name != selection.chosen},
        )
    names = listed(quoted(column.name) for column in selection.columns) or "none"
    if not roles and all(map(is_index, selection.columns)):
        return InputError(
            f"This data has index levels ({names}) but no dividends. Add a second export, so that "
            "there is both a price index and a total-return (gross) index, or choose the column "
            "that holds a total-return index.",
            "total_index_column",
        )
    return InputError(
        f"No stock returns or prices were recognised among the columns ({names}). Choose the "
        "column that holds them, or add this file to one that does.",
        "return_column",
    )


def _text_column_error(selection: Selection) -> InputError | None:
    for table in selection.tables:
        for heading, cell in table.unused:
            is_named = heading.hint.role in EQUITY_ROLES and not heading.hint.vague
            if is_named and not is_blank(cell) and any(map(str.isdigit, cell)):
                return InputError(
                    f"{quoted(heading.name)} in {quoted(table.source)} holds text such as "
                    f"{quoted(cell)}, which is not a number. Save plain numbers in that column."
                )
    return None


def _empty_columns(selection: Selection, roles: Collection[str]) -> list[str]:
    """Return the headings that suggest these roles and are blank or zero in every table."""
    filled, empty = set(), dict[str, None]()
    for table in selection.tables:
        zeros = [heading for heading, own in table.numbers.items() if own.is_empty]
        filled |= {heading.name for heading, own in table.numbers.items() if not own.is_empty}
        for heading in (*zeros, *(heading for heading, cell in table.unused if is_blank(cell))):
            if heading.hint.role in roles:
                empty[heading.name] = None
    return [quoted(name) for name in empty if name not in filled]


def empty_rate_warnings(selection: Selection, filled_roles: Collection[str]) -> list[Alert]:
    """Warn if a column named for bills or bonds is blank or zero throughout."""
    empty = _empty_columns(selection, {"bills", "bonds"}.difference(filled_roles))
    return [
        Alert(
            f"{name} is blank or zero throughout, so it is no benchmark. Fill it in, or add a file "
            "with the rates.",
            code="benchmark_column_empty",
        )
        for name in empty[:1]
    ]


def _no_dividends_error(selection: Selection, price: Column) -> InputError:
    name = quoted(price.name)
    opening = f"This data has prices ({name}) but no dividends"
    if copies := repeated_closes(list(selection.columns)):
        return InputError(
            f"{opening}: {quoted(copies[0].name)} is the same in every row, as it is for an index. "
            "Add the index's total-return twin (for ^GSPC, ^SP500TR), or the dividends. If these "
            "prices include the dividends already, use them as a total-return index.",
            "total_index_column",
            {copies[0].name: f"Use {quoted(copies[0].name)} as a total-return index"},
        )
    if empty := _empty_columns(selection, ("dividends", "ratio", "total_index")):
        verb = "is" if len(empty) == 1 else "are"
        opening += f": {listed(empty)} {verb} blank or zero throughout"
    vendor = vocabulary.likeliest_vendor(
        text
        for table in selection.tables
        for text in (table.date_name, *table.above, *(p for h in table.numbers for p in h.parts))
    )
    if vendor is GENERIC or (empty and vendor.advises_dividends_column):
        return InputError(f"{opening}. Export {GENERIC.advice}.")
    return InputError(
        f"{opening}. If it comes from {vendor.name}, export {vendor.advice}. Otherwise export "
        f"{GENERIC.advice}."
    )
