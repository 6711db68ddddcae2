import pytest
from hypothesis import given
from hypothesis import strategies as st

from data.errors import InputError
from service.running import links, registry, runner

MLE = registry.find("mle")


def test_a_copied_link_pins_the_vintage_window_seed_and_every_default():
    options = {"start": "1953", "draws": "500"}
    assert links.pinned_options(runner.prepare(MLE, options), options) == {
        "data": "sp500@2023-03",
        "start": "1953-01",
        "end": "2023-03",
        "benchmark": "bills",
        "edition": "1",
        "returns": "log",
        "burn_in": "10",
        "rolling": "20",
        "draws": "500",
        "seed": "1",
        "preset": "estimates",
    }


def test_a_pinned_link_names_the_same_work_and_pins_to_itself():
    options = {"data": "crsp,us-bills", "frequency": "annual", "returns": "simple", "end": "1990"}
    task = runner.prepare(MLE, options)
    pinned = links.pinned_options(task, options)
    analysis, read_back = links.parse_link(f"https://example.test/mle{links.to_query(pinned)}")
    again = runner.prepare(analysis, read_back)
    assert again.key == task.key
    assert links.pinned_options(again, read_back) == pinned


@given(st.dictionaries(st.sampled_from(["sheet", "series", "price_column"]), st.text(min_size=1)))
@pytest.mark.slow
def test_any_text_survives_a_link(options):
    assert links.parse_link("/mle" + links.to_query(options))[1] == options


def test_only_options_that_no_analysis_on_the_page_knows_are_flagged():
    assert links.unknown_options("/mle", {"draws": "1", "rolling": "1", "tab": "luck"}) == []
    (warning,) = links.unknown_options("/data", {"draws": "1", "start": "1960"})
    assert "draws" in warning
    assert "start" not in warning


@pytest.mark.parametrize(
    ("path", "name"),
    [("/some/prefix/", "overview"), ("/some/prefix/mle", "mle"), ("/prefix/mle/", "mle")],
)
def test_a_link_may_have_a_prefix_before_its_page(path, name):
    analysis, options = links.parse_link(f"https://example.test{path}?data=crsp")
    assert (analysis.name, options) == (name, {"data": "crsp"})


def test_a_misspelt_page_is_not_taken_for_a_prefix():
    with pytest.raises(InputError, match="“mlee”, has no analysis"):
        links.parse_link("https://example.test/mlee?data=crsp")


def corrected(link):
    analysis, options = links.parse_link(link)
    assert links.unknown_options(analysis.page, options) == []
    return links.corrected_figures(options, runner.prepare(analysis, options).run())


@pytest.mark.parametrize(
    ("query", "count"),
    [
        ("start=2000-06&end=2019", 1),
        ("start=2000&end=2019-06&edition=1&release=0.1.0", 1),
        ("start=2000&end=2019", 0),  # whole years were right
        ("start=2000-06&end=2019&edition=1", 0),
        ("start=2000-06&end=2019&release=0.2.0", 0),
        ("start=2000-06&end=2019&release=0.10.0", 0),
        ("data=damodaran", 0),  # it has no such figure
    ],
)
def test_only_an_older_link_to_a_corrected_figure_says_so(query, count):
    notes = corrected(f"/history?{query}")
    assert [(n.code, n.weight) for n in notes] == [("corrected_since_link", "minor")] * count
    assert all("posterior" in note and "part years" in note for note in notes)


def test_the_release_is_no_part_of_a_cache_key():
    assert runner.prepare(MLE, {"release": "0.1.0"}).key == runner.prepare(MLE, {}).key


@pytest.mark.parametrize("typed", ["2", "2.0", "02", 2])
def test_an_edition_gives_its_defaults_however_it_is_typed(typed):
    parse = registry.find("today").request.parse
    assert parse({"edition": typed}).payout == "total"
    assert parse({"edition": typed, "payout": "dividends"}).payout == "dividends"
    assert parse({}).payout == "dividends"
