"""This module decides which column has which role."""

from dataclasses import replace

import numpy as np

from data.alerts import CHECK_COLUMNS, Alert
from data.errors import InputError, listed, quoted
from data.read_options import EQUITY_ROLES, NO_COLUMN, ROLES, ReadOptions
from data.reader.inference.column_values import (
    is_counter,
    named_role,
    role_pairs,
)
from data.reader.inference.required_roles import gives_returns, is_complete
from data.reader.inference.similar_messages import merge_similar
from data.reader.results import Column, Roles, Selection
from data.reader.roles.ambiguity import are_named_as_pair, tie_warnings, uncertain_role_warnings
from data.reader.roles.buybacks import find_buybacks
from data.reader.roles.misleading_names import (
    compounds_another,
    factor_file_excess_returns,
    repeated_closes,
    without_misleading_names,
    without_real_duplicates,
)
from data.reader.roles.missing_columns import empty_rate_warnings, no_returns_error
from data.statistics import correlation

_SOURCES_OF_RETURNS = ("return", "total_index", "excess")  # the first that is there is used


def assign_roles(selection: Selection, options: ReadOptions) -> Roles:
    """Assign each role by the user's choice, else by the headings, else by the values."""
    columns = list(selection.columns)
    chosen = {
        role: _find_column(columns, name, f"{role}_column")
        for role in ROLES
        if (name := options.column(role)) and name != NO_COLUMN
    }
    fixed_by_user = {role for role in ROLES if options.column(role)}
    excluded = {*chosen.values(), *repeated_closes(columns), *factor_file_excess_returns(columns)}
    free = [column for column in columns if column not in excluded]
    free, name_warnings = without_misleading_names(free)
    roles, guessed = _assign(free, chosen, fixed_by_user | _displacing(chosen))
    sources = [table.source for table in selection.tables]
    warnings = merge_similar(
        [text for table in selection.tables for text in table.warnings], sources
    )
    warnings += [] if fixed_by_user & set(EQUITY_ROLES) else name_warnings
    if not options.buybacks_column:
        roles |= find_buybacks([c for c in columns if c not in excluded], roles, warnings)
    warnings += [*guessed, *uncertain_role_warnings(roles, free, "bills" not in fixed_by_user)]
    warnings += [
        *empty_rate_warnings(selection, {*roles, *fixed_by_user}),
        *merge_similar(selection.warnings, sources),
    ]
    for role, column in roles.items():
        if role in ("price", "total_index", "dividends") and "log" in column.hint.words:
            roles[role] = replace(column, values=np.exp(column.values))
    problem = None if gives_returns(roles) else no_returns_error(selection, roles)
    return Roles(selection, roles, warnings, problem)


def _displacing(chosen: dict[str, Column]) -> set[str]:
    """Return the roles that would supply the returns in place of a column that the user chose."""
    first = next((at for at, role in enumerate(_SOURCES_OF_RETURNS) if role in chosen), 0)
    return set(_SOURCES_OF_RETURNS[:first])


def _find_column(columns: list[Column], name: str, field: str) -> Column:
    for same in (str, lambda text: " ".join(text.lower().split())):
        for column in columns:
            if same(column.name) == same(name):
                return column
    names = listed((quoted(column.name) for column in columns), most=12)
    raise InputError(f"There is no column {quoted(name)}. The columns are {names}.", field)


def _assign(
    free: list[Column], chosen: dict[str, Column], fixed_by_user: set[str]
) -> tuple[dict[str, Column], list[Alert]]:
    """Fill the open roles by heading and, if those are not enough, by pairs of columns' values."""
    named: dict[str, Column] = {}
    for column in sorted((c for c in free if c.hint.role), key=lambda c: c.hint.rank):
        role = named_role(column)
        if role and role not in fixed_by_user:
            named.setdefault(role, column)
    if "return" in named and (gain := (named | chosen).get("capital_gain")):
        rivals = (c for c in free if named_role(c) == "return" and are_named_as_pair(c, gain))
        named["return"] = next(rivals, named["return"])
    roles = without_real_duplicates(named, chosen) | chosen
    if is_complete(roles):
        if not {"price", "total_index"} & set(roles):
            roles.pop("dividends", None)  # there is no price to set them against
        if {"price", "dividends"} <= set(roles) and "ratio" in named and named["ratio"].hint.vague:
            roles.pop("ratio", None)
        return roles, tie_warnings(roles, free)

    equity = [column for role, column in roles.items() if role in EQUITY_ROLES]
    unassigned = [
        column
        for column in free
        if column not in roles.values()
        and not is_counter(column)
        and not column.hint.derived
        and not compounds_another(column, free, equity)
        and (
            _is_unnamed(column)
            or column.source not in {c.source for c in equity}
            or _is_second_close(column, roles)
        )
    ]
    unassigned.sort(key=lambda column: column.hint.role not in EQUITY_ROLES)
    candidates = _widest_first(list(role_pairs(equity + unassigned)))
    for found in candidates:
        if not _is_this_market(found, roles):
            continue
        merged = _merged(roles, found, chosen, fixed_by_user)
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
            text = (
                "The names do not say which column is which. The values point to "
                f"{listed(new)}.{others} Choose the columns yourself if that is wrong."
            )
            return (merged, [Alert(text, CHECK_COLUMNS, code="columns_guessed_from_values")])
    return roles, tie_warnings(roles, free)


def _is_second_close(column: Column, roles: dict[str, Column]) -> bool:
    """Return whether this is a second "price", which may be a total-return index in fact."""
    price = roles.get("price")
    return bool(price) and column.hint.role == "price" and "total_index" not in roles


def _widest_first(found: list[dict[str, Column]]) -> list[dict[str, Column]]:
    """Sort pairs so that a price with a gross index comes before either with a net index."""
    indices = [pair for pair in found if "total_index" in pair]
    totals, prices = ({pair[role] for pair in indices} for role in ("total_index", "price"))
    return sorted(found, key=lambda pair: bool(totals & prices & set(pair.values())))


def _is_this_market(found: dict[str, Column], roles: dict[str, Column]) -> bool:
    """Return whether a price that was guessed from its values moves with the named return."""
    price, returns = found.get("price"), roles.get("return")
    if not (price and returns and price.frequency is returns.frequency):
        return True
    gains = price.values.pct_change().reindex(returns.values.index)
    least = 0.6 if price.frequency.per_year >= 12 else 0.9  # monthly prices may be averages
    return not correlation(gains.to_numpy(), returns.values.to_numpy()) < least


def _is_unnamed(column: Column) -> bool:
    meant = column.hint
    return meant.role is None or (meant.role == "return" and meant.vague and not meant.remainder)


def _gap_is_bills(roles: dict[str, Column]) -> bool:
    """Return whether the supposed capital gain is in fact the return over bills."""
    if not {"return", "capital_gain", "bills"} <= set(roles):
        return False
    gap = roles["return"].values - roles["capital_gain"].values
    bills = roles["bills"].values.reindex(gap.index)
    return correlation(gap.to_numpy(), bills.to_numpy()) > 0.9


def _merged(
    roles: dict[str, Column],
    found: dict[str, Column],
    chosen: dict[str, Column],
    fixed_by_user: set[str],
) -> dict[str, Column] | None:
    """Add a guessed pair to the roles, or return None if it conflicts with what is known."""
    if "dividends" in found and found["price"] is roles.get("total_index"):
        return None
    for role, column in list(found.items()):
        if role == "return" and roles.get("excess") is column:
            del found[role]
        elif (roles.get("excess") is column and not column.hint.vague) or (
            (role in fixed_by_user or column in chosen.values()) and chosen.get(role) is not column
        ):
            return None
    kept = {role: column for role, column in roles.items() if column not in found.values()}
    return kept | found
