"""This module heads a column with its label where the variable's own name says nothing."""

from collections.abc import Sequence

from data.errors import listed, quoted
from data.read_options import EQUITY_ROLES
from data.reader.inference.names import hint
from data.spelling import fold
from data.vendors import vocabulary


def with_labels(names: list[str], labels: Sequence[str]) -> tuple[list[str], tuple[str, ...]]:
    """Return the headings, and a note that lists the names which gave way to their labels."""
    hints = [hint((name,)) for name in names]
    named = {own.role for own in hints if own.role and not own.vague}
    has_stocks = any(own.role in EQUITY_ROLES for own in hints)

    def helps(name: str, label: str) -> bool:
        own, meant = hint((name,)), hint((label,))
        if own.derived or vocabulary.DATES.search(fold(name)) or labels.count(label) > 1:
            return False
        if meant.role is None or meant.role in named or label in names:
            return False
        if own.role:
            return own.vague and not meant.vague and meant.role in EQUITY_ROLES
        # Beside named stock columns, a label such as "House prices" describes something else.
        return not (has_stocks and meant.role in EQUITY_ROLES and meant.remainder)

    used = {name: label for name, label in zip(names, labels, strict=True) if helps(name, label)}
    changes = listed(f"{quoted(name)} as {quoted(label)}" for name, label in used.items())
    notes = (f"Some variables go by their labels: {changes}.",) if used else ()
    return [used.get(name, name) for name in names], notes
