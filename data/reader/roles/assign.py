"""Which column plays which role: by the user's choice, then by name, then by its values."""

from dataclasses import replace

import numpy as np

from data.alerts import CHECK_COLUMNS, Alert
from data.errors import InputError, listed, quoted
from data.read_options import EQUITY_ROLES, NO_COLUMN, ROLES, ReadOptions
from data.reader.clues import shapes
from data.reader.clues.needs import gives_returns, is_complete
from data.reader.clues.repetition import once
from data.reader.results import Column, Roles, Selection
from data.reader.roles.doubts import are_twins, doubts, ties
from data.reader.roles.lacks import idle_rates, no_returns
from data.reader.roles.misnamed import (
    believable,
    compounds_another,
    foreign_excesses,
    repeated_closes,
    without_real_duplicates,
)
from data.statistics import correlation


def assign_roles(selection: Selection, reading: ReadOptions) -> Roles:
    columns = list(selection.columns)
    chosen = {
        role: _find_column(columns, name, f"{role}_column")
        for role in ROLES
        if (name := reading.column(role)) and name != NO_COLUMN
    }
    closed = {role for role in ROLES if reading.column(role)}
    passed_over = {*chosen.values(), *repeated_closes(columns), *foreign_excesses(columns)}
    free = [column for column in columns if column not in passed_over]
    free, misnamed = believable(free)
    roles, guessed = _assign(free, chosen, closed)
    sources = [table.source for table in selection.tables]
    warnings = once([text for table in selection.tables for text in table.warnings], sources)
    warnings += [] if closed & set(EQUITY_ROLES) else misnamed
    warnings += [*guessed, *doubts(roles, free, "bills" not in closed)]
    warnings += [*idle_rates(selection, {*roles, *closed}), *once(selection.warnings, sources)]
    for role, column in roles.items():
        if role in ("price", "total_index", "dividends") and "log" in column.hint.words:
            roles[role] = replace(column, values=np.exp(column.values))
    problem = None if gives_returns(roles) else no_returns(selection, roles)
    return Roles(selection, roles, warnings, problem)


def _find_column(columns: list[Column], name: str, field: str) -> Column:
    for same in (str, lambda text: " ".join(text.lower().split())):
        for column in columns:
            if same(column.name) == same(name):
                return column
    names = listed((quoted(column.name) for column in columns), most=12)
    raise InputError(f"There is no column {quoted(name)}. The columns are {names}.", field)


def _assign(
    free: list[Column], chosen: dict[str, Column], closed: set[str]
) -> tuple[dict[str, Column], list[Alert]]:
    named: dict[str, Column] = {}
    for column in sorted((c for c in free if c.hint.role), key=lambda c: c.hint.rank):
        role = shapes.named_role(column)
        if role and role not in closed:
            named.setdefault(role, column)
    if "return" in named and (gain := (named | chosen).get("capital_gain")):
        rivals = (c for c in free if shapes.named_role(c) == "return" and are_twins(c, gain))
        named["return"] = next(rivals, named["return"])
    roles = without_real_duplicates(named, chosen) | chosen
    if is_complete(roles):
        if not {"price", "total_index"} & set(roles):
            roles.pop("dividends", None)  # there is no price to set them against
        if {"price", "dividends"} <= set(roles) and "ratio" in named and named["ratio"].hint.vague:
            roles.pop("ratio", None)
        return roles, ties(roles, free)

    equity = [column for role, column in roles.items() if role in EQUITY_ROLES]
    unplaced = [
        column
        for column in free
        if column not in roles.values()
        and not shapes.is_counter(column)
        and not column.hint.derived
        and not compounds_another(column, free, equity)
        and (
            _is_unnamed(column)
            or column.source not in {c.source for c in equity}
            or _is_second_close(column, roles)
        )
    ]
    unplaced.sort(key=lambda column: column.hint.role not in EQUITY_ROLES)
    candidates = _widest_first(list(shapes.pairs(equity + unplaced)))
    for found in candidates:
        if not _is_this_market(found, roles):
            continue
        merged = _merged(roles, found, chosen, closed)
        if merged and is_complete(merged) and not _gap_is_bills(merged):
            new = [
                f"{quoted(column.name)} as the {ROLES[role].lower()}"
                for role, column in merged.items()
                if roles.get(role) is not column
            ]
            unused = dict.fromkeys(
                quoted(column.name)
                for other in candidates
                if other.keys() == found.keys()
                for column in other.values()
                if column not in merged.values()
            )
            others = f" {listed(unused, 12)} could serve as well." if unused else ""
            return merged, [
                Alert(
                    "The names do not say which column is which. The values point to "
                    f"{listed(new)}.{others} Choose the columns yourself if that is wrong.",
                    CHECK_COLUMNS,
                    code="columns_guessed_from_values",
                )
            ]
    return roles, ties(roles, free)


def _is_second_close(column: Column, roles: dict[str, Column]) -> bool:
    """A vendor heads every index PX_LAST, the one with dividends too."""
    price = roles.get("price")
    return bool(price) and column.hint.role == "price" and "total_index" not in roles


def _widest_first(found: list[dict[str, Column]]) -> list[dict[str, Column]]:
    """Of a price, a net and a gross index, the outer two hold the whole dividend."""
    indices = [pair for pair in found if "total_index" in pair]
    totals, prices = ({pair[role] for pair in indices} for role in ("total_index", "price"))
    return sorted(found, key=lambda pair: bool(totals & prices & set(pair.values())))


def _is_this_market(found: dict[str, Column], roles: dict[str, Column]) -> bool:
    """A price that is guessed from its values must move with the return that is named."""
    price, returns = found.get("price"), roles.get("return")
    if not (price and returns and price.frequency is returns.frequency):
        return True
    gains = price.values.pct_change().reindex(returns.values.index)
    least = 0.6 if price.frequency.per_year >= 12 else 0.9  # monthly prices may be averages
    return not correlation(gains.to_numpy(), returns.values.to_numpy()) < least


def _is_unnamed(column: Column) -> bool:
    told = column.hint
    return told.role is None or (told.role == "return" and told.vague and not told.remainder)


def _gap_is_bills(roles: dict[str, Column]) -> bool:
    """A return over bills falls short of the total return much as a capital gain does."""
    if not {"return", "capital_gain", "bills"} <= set(roles):
        return False
    gap = roles["return"].values - roles["capital_gain"].values
    bills = roles["bills"].values.reindex(gap.index)
    return correlation(gap.to_numpy(), bills.to_numpy()) > 0.9


def _merged(
    roles: dict[str, Column], found: dict[str, Column], chosen: dict[str, Column], closed: set[str]
) -> dict[str, Column] | None:
    if "dividends" in found and found["price"] is roles.get("total_index"):
        return None
    for role, column in list(found.items()):
        if role == "return" and roles.get("excess") is column:
            del found[role]
        elif (roles.get("excess") is column and not column.hint.vague) or (
            (role in closed or column in chosen.values()) and chosen.get(role) is not column
        ):
            return None
    kept = {role: column for role, column in roles.items() if column not in found.values()}
    return kept | found
