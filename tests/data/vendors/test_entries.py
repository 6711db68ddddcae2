"""Every vendor's entry is well formed, and its example header is read as it says."""

from collections import Counter

import pytest

from data.read_options import ReadOptions
from data.reader.pipeline import understand
from data.vendors import vocabulary
from data.vendors.entry import MEANINGS
from data.vendors.generic import GENERIC
from data.vendors.known import VENDORS
from tests.support.market import as_file, market

M = market()
FIGURES = {
    "return": M.total,
    "capital_gain": M.gain,
    "excess": M.total - M.bills,
    "price": M.price,
    "total_index": M["index"],
    "dividends": M.d12,
    "ratio": M.ratio,
    "bills": M.bills,
    "bonds": M.bill_yield + 0.01,
    "inflation": M.inflation,
    None: market(seed=1).total,
}
each_vendor = pytest.mark.parametrize("vendor", [GENERIC, *VENDORS], ids=lambda vendor: vendor.name)


@each_vendor
def test_the_example_header_gives_its_roles(vendor):
    frame = M[[]].assign(**{name: FIGURES[role] for name, role in vendor.example.items()})
    found = understand((as_file(frame),), ReadOptions())
    # By the names alone, since the values could rescue a name that is not known.
    assert {column.name: column.suggested for column in found.columns} == vendor.example
    used = {name: role for role, name in found.roles.items()}
    assert used == {name: role for name, role in vendor.example.items() if role}


@each_vendor
def test_an_entry_uses_only_known_meanings(vendor):
    assert {meaning for meaning, _, _ in vendor.names} | set(vendor.phrases) <= set(MEANINGS)


def test_no_name_is_declared_twice():
    counts = Counter(name for names in vocabulary.NAMES.values() for name in names)
    assert [name for name, count in counts.items() if count > 1] == []
    assert {*vocabulary.LAST_RESORTS, *vocabulary.LOGS} <= set(counts)


@pytest.mark.parametrize(
    ("phrase", "heading", "found"),
    [
        ("[t/treasury] bills? rate", "us treasury bill rate", "treasury bill rate"),
        ("excess [WORD] RETURN", "excess stock rets", "excess stock rets"),
        ("risk_free [rate]", "riskfree", "riskfree"),
        ("geldmarkt*", "geldmarktsatz", "geldmarktsatz"),
        ("ri$", "ri uk", None),
        ("tr", "trade", None),
        ("", "anything", None),
    ],
)
def test_the_notation_of_phrases(phrase, heading, found):
    match = vocabulary.pattern([phrase]).search(heading)
    assert (match and match[0]) == found
