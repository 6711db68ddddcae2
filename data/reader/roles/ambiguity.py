"""These functions warn of roles that may have been assigned wrongly."""

import re

import numpy as np

from data.alerts import CHECK_COLUMNS, Alert, Remedy, grave
from data.errors import listed, quoted
from data.read_options import EQUITY_ROLES, NO_COLUMN, ROLES
from data.reader.inference.column_values import (
    is_index,
    named_role,
)
from data.reader.results import Column
from data.reader.roles.misleading_names import moves_with
from data.statistics import persistence
from data.vendors import generic


def uncertain_role_warnings(
    roles: dict[str, Column], free: list[Column], wants_bills: bool
) -> list[Alert]:
    """Warn of vague headings that were given a role, and of rates that were given none."""
    warnings: list[Alert] = []
    bills, ratio, gain = (roles.get(role) for role in ("bills", "ratio", "capital_gain"))
    if bills and bills in free and bills.hint.vague:
        warnings.append(
            Alert(
                f"{quoted(bills.name)} is taken as the rate on bills. If it is a long rate, or no "
                "interest rate, choose the columns for bills and bonds yourself.",
                Remedy("That is right", {"bills_column": bills.name}),
                _reassign(bills, "bonds", "bills"),
                CHECK_COLUMNS,
                code="bills_column_guessed",
            )
        )
    is_alone = not {"return", "total_index"} & set(roles)
    if gain and gain in free and gain.hint.vague and is_alone:
        warnings.append(
            Alert(
                f"{quoted(gain.name)} is taken as the return without dividends. If it is a return "
                "over bills, choose it as that.",
                _reassign(gain, "excess", "capital_gain"),
                code="capital_gain_column_guessed",
            )
        )
    stock = next(
        (roles[r] for r in ("return", "excess", "total_index", "price") if r in roles), None
    )
    is_loose = ratio and stock and ratio in free and (ratio.hint.vague or stock.hint.remainder)
    if ratio and stock and is_loose and not moves_with(ratio, stock):
        text = (
            f"{quoted(ratio.name)} is taken as the dividend-price ratio, but it does not fall "
            f"when {quoted(stock.name)} rises. If it is something else, choose the columns "
            "yourself."
        )
        warnings.append(grave(text, CHECK_COLUMNS, code="ratio_unrelated_to_returns"))
    if stock and stock is roles.get("excess") and "bond" in stock.name.lower():
        text = (
            f"{quoted(stock.name)} is treated as a stock return over bills. If it is over "
            "bonds, so is the result, whatever its label says."
        )
        warnings.append(Alert(text, code="excess_return_may_be_over_bonds"))
    if wants_bills and not {"bills", "bonds", "excess"} & set(roles):
        used = {column.source for column in roles.values()}
        warnings += [
            Alert(
                f"{quoted(column.name)} is not used as a benchmark. If it is an interest rate, "
                "choose it as the bills or the bonds.",
                _reassign(column, "bills"),
                _reassign(column, "bonds"),
                code="rate_column_unused",
            )
            for column in free
            if column not in roles.values() and _may_be_a_rate(column, column.source not in used)
        ][:1]
    return warnings


def _reassign(column: Column, role: str, instead_of: str = "") -> Remedy:
    freed = {f"{instead_of}_column": NO_COLUMN} if instead_of else {}
    return Remedy(f"Use it as the {ROLES[role].lower()}", {f"{role}_column": column.name} | freed)


def _may_be_a_rate(column: Column, stands_alone: bool) -> bool:
    meant = column.hint
    says_so = re.search(generic.MAY_BE_A_RATE, column.name)
    if meant.derived or not (says_so or stands_alone) or (meant.role and not meant.vague):
        return False
    if re.search(generic.IS_ANOTHER_RATE, column.name):
        return False
    return 0 < np.median(column.present) < 25 and persistence(column.present) > 0.6


def are_named_as_pair(total: Column, gain: Column) -> bool:
    """Return whether two headings match, as ret and retx or "UK TR" and "UK price return" do."""
    same_series = total.hint.remainder and total.hint.remainder == gain.hint.remainder
    return bool(same_series) or f"{total.name}x".lower() == gain.name.lower()


def _are_rivals(one: Column, other: Column) -> bool:
    """Return whether two different columns have equally good headings for one role."""
    depth = 3 if one.hint.remainder and other.hint.remainder else None
    return one.hint.rank[:depth] == other.hint.rank[:depth] and not one.values.equals(other.values)


def tie_warnings(roles: dict[str, Column], free: list[Column]) -> list[Alert]:
    """Warn of each role for which only the columns' order chose between them."""
    gain = roles.get("capital_gain")
    warnings: list[Alert] = []
    for role, column in roles.items():
        is_paired = role == "return" and gain and are_named_as_pair(column, gain)
        is_one_of_many = role in EQUITY_ROLES or column.hint.remainder  # as "CPI Japan" is
        if not is_one_of_many or column not in free or is_paired:
            continue
        rivals = [
            other
            for other in free
            if other not in roles.values()
            and _are_rivals(other, column)
            and named_role(other) == role
            and (role in EQUITY_ROLES or is_index(other) == is_index(column))
        ]
        if rivals:
            warnings.append(
                Alert(
                    f"{listed((quoted(rival.name) for rival in rivals), 12)} could be the "
                    f"{ROLES[role].lower()} as well as {quoted(column.name)}, which is used. "
                    "Choose the column yourself if that is wrong.",
                    *(
                        Remedy(f"Use {quoted(r.name)}", {f"{role}_column": r.name})
                        for r in rivals[:4]
                    ),
                    code="column_ambiguous",
                )
            )
    return warnings
