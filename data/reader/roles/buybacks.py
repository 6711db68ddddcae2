"""This module finds the buybacks, after every other role, so that they displace none."""

from data.alerts import CHECK_COLUMNS, Alert, Remedy, grave
from data.errors import quoted
from data.read_options import ROLES
from data.reader.results import Column
from data.spelling import spaced
from data.vendors import generic, vocabulary

_NAMED = vocabulary.pattern([generic.BUYBACKS, generic.BUYBACKS_WITH_DIVIDENDS])
_WITH_DIVIDENDS = vocabulary.pattern([generic.BUYBACKS_WITH_DIVIDENDS])
_OTHER = vocabulary.pattern([generic.NOT_BUYBACKS])


def find_buybacks(
    free: list[Column], roles: dict[str, Column], warnings: list[Alert]
) -> dict[str, Column]:
    """Return the role of the column headed as buybacks, and warn if such a column has another."""
    is_real = "price" in roles and "real" in roles["price"].hint.words
    named = [
        column
        for column in free
        if _NAMED.search(heading := spaced(column.name))
        and not _OTHER.search(heading)
        and ("real" in column.hint.words) == is_real
        and not column.is_empty
    ]
    for role, column in roles.items():
        if column in named:
            named.remove(column)
            text = (
                f"{quoted(column.name)} is taken as the {ROLES[role].lower()}, but its heading "
                "says that it counts buybacks. If it does, choose it as the buybacks."
            )
            remedy = Remedy("Use it as the buybacks", {"buybacks_column": column.name})
            warnings.append(grave(text, remedy, CHECK_COLUMNS, code="buybacks_in_another_role"))
    named.sort(key=lambda column: bool(_WITH_DIVIDENDS.search(spaced(column.name))))
    return {"buybacks": named[0]} if named else {}
