"""Numbers and periods as people type them."""

import calendar
from contextlib import suppress
from typing import get_args

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError

from data.errors import IncompleteError, InputError
from service.contract.typed_values import notation_of
from service.running import registry, runner

PERIODS = [
    ("mle", "start"),
    ("mle", "end"),
    ("forecasts", "forecasts_from"),
    ("mle-break", "break_after"),
    ("today", "date"),
    ("overview", "date"),
]


def parsed(analysis, field, text):
    return getattr(registry.find(analysis).request.parse({field: text}), field)


def refusal(analysis, field, text):
    with pytest.raises(InputError) as caught:
        parsed(analysis, field, text)
    assert caught.value.field == field
    return caught.value


@pytest.mark.parametrize(
    ("analysis", "field", "text", "meant"),
    [
        ("mle-simulation", "draws", "10,000", 10_000),
        ("mle-simulation", "draws", "2,500", 2500),
        ("mle-simulation", "draws", "500.000", 500),
        ("today", "level", "6,500", 6500),
        ("today", "level", "6.500", 6.5),
        ("today", "level", "6 500,250", 6500.25),
        ("today", "dividends", "1,000", 1000),
        ("today", "dividends", "0,500", 0.5),
        ("today", "dividends", "1234,567", 1234.567),
        ("today", "bond_yield", "4,3", 4.3),
        ("today", "bond_yield", "4,300", 4.3),
        ("today", "bond_yield", "4.3%", 4.3),
        ("today", "bond_yield", "4,3\u00a0%", 4.3),
        ("today", "bond_yield", "\u22120,5", -0.5),
        ("today", "beta", "1,250", 1.25),
        ("overview", "reversion", "25%", 25),
    ],
)
def test_a_number_with_one_meaning_is_accepted(analysis, field, text, meant):
    assert parsed(analysis, field, text) == meant


@pytest.mark.parametrize(
    ("analysis", "field", "text", "reason", "choices"),
    [
        ("today", "dividends", "75,125", "two meanings", ["75125", "75.125"]),
        ("today", "beta", "1,000", "out of range", ["1.000"]),
        ("today", "beta", "120%", "not typed in percent", []),
        ("today", "beta", "12,500", "“12,500”, but should be less", []),
        ("kalman", "starts", "10,000", "less than or equal to 2000", []),
        ("kalman", "starts", "20,5", "integer", []),
        ("today", "level", "65 00", "valid number", []),
        ("today", "level", "1,23,4", "valid number", []),
        ("today", "bond_yield", "%", "valid number", []),
    ],
)
def test_any_other_is_refused_with_the_reason(analysis, field, text, reason, choices):
    error = refusal(analysis, field, text)
    assert reason in error.message
    assert list(error.choices) == choices


@given(
    st.integers(1, 10**11),
    st.integers(0, 99),
    st.sampled_from([",.", ".,", " .", " ,", "\u00a0,", "\u2009.", "\u202f,", "'.", "\u2019."]),
)
def test_a_number_is_read_back_in_any_convention(whole, decimals, marks):
    text = f"{whole:,}.{decimals}".translate(str.maketrans(",.", marks))
    assert parsed("today", "dividends", text) == float(f"{whole}.{decimals}")


@given(
    st.text("0123456789.,-+e_ %'\u2212", min_size=1, max_size=7) | st.floats().map(str),
    st.sampled_from(["level", "bond_yield", "beta", "years"]),
)
def test_a_plain_number_keeps_its_meaning_and_any_refusal_names_its_field(text, field):
    request, before = registry.find("today").request, None
    with suppress(ValidationError):
        before = request(**{field: text})
    try:
        after = request.parse({field: text})
    except InputError as error:
        after = error.field
    assert after == before if before else isinstance(after, request) or after == field


@given(st.dates(), st.sampled_from(PERIODS))
def test_a_month_is_pinned_in_its_usual_form(day, where):
    year, month, name = f"{day.year:04d}", day.month, calendar.month_name[day.month]
    forms = [f"{year}-{month}", f"{year}/{month:02d}", f"{month:02d}/{year}", day.isoformat()]
    for text in [*forms, f"{name} {year}", f" {name[:3].upper()} {year} "]:
        assert parsed(*where, text) == f"{year}-{month:02d}"


def test_longer_periods_stay_whole_and_impossible_ones_are_refused():
    texts = ("1953", "1953 q2", "1953-h1")
    assert [parsed("mle", "start", text) for text in texts] == ["1953", "1953Q2", "1953H1"]
    for text in ("13/2026", "00/2026", "Ju 2026", "Juno 2026", "01/02/2026", "2026-13-01"):
        assert f"“{text}” is not a period" in refusal("mle", "start", text).message
    for where in PERIODS:
        refusal(*where, "soon")


def test_a_field_is_declared_a_percent_where_its_title_says_so():
    for name in registry.entries():
        for field in registry.find(name).request.model_fields.values():
            assert (notation_of(field) == "percent") == field.title.endswith("(%)")


def _every_field():
    """Each distinct field, with the first analysis that has it."""
    found = {}
    for name in registry.entries():
        for field, about in registry.find(name).request.model_fields.items():
            found.setdefault((field, about.description), (name, field, about))
    return found.values()


@pytest.mark.slow
def test_every_refusal_of_a_typed_value_names_its_field():
    wrong = []
    for name, field, about in _every_field():
        try:
            runner.prepare(registry.find(name), {field: "soon"}).compute()
        except InputError as error:
            if error.field != field:
                wrong.append((name, field, error.message))
        else:
            assert str in get_args(about.annotation)
            assert notation_of(about) is None
    assert not wrong


@pytest.mark.slow
@pytest.mark.parametrize("name", ["today", "overview"])
@pytest.mark.parametrize(
    ("field", "text", "missing"), [("date", "2023-09", "level"), ("level", "4300", "date")]
)
def test_a_date_and_its_level_each_ask_for_the_other(premia, name, field, text, missing):
    with pytest.raises(IncompleteError) as caught:
        runner.prepare(registry.find(name), {field: text}).compute()
    assert caught.value.field == missing
    status, _, message = premia("run", name, f"--{field}", text)
    assert status == 2
    assert f"--{missing}" in message
