"""No sentence announces an absurd figure, on a seeded slice of countries and windows."""

import pytest

from data.origins import sources
from engine.chunks import generator
from service.contract.formatting import Display
from service.running import links, registry, runner
from validation import sentences

HARD = [("DEU", 1950, 2015), ("PRT", 1950, 1974), ("DEU", 1903, 1922), ("ITA", 1941, 1960)]


@pytest.fixture(scope="module")
def panel(shared):
    return (sources.from_path(sentences.JST),)


def run(name, panel, **options):
    report = runner.prepare(registry.find(name), options, panel).compute()
    return report, registry.find(name).answer(report, Display.of(report))


def test_the_check_knows_a_bad_sentence():
    assert sentences.fault("The premium is 25.44% a year.")
    assert sentences.fault("It runs from nan% a year.")
    assert not sentences.fault("The premium is 5.44% a year.")


@pytest.mark.slow
def test_a_slice_of_the_sweep(panel):
    every = sentences.windows(panel)
    cases = [(sentences.QUICK, every[at]) for at in sorted(generator(1).choice(len(every), 12))]
    for series, start, end in HARD:
        window = {"series": series, "start": str(start), "end": str(end)}
        cases.append(((*sentences.QUICK, "overview"), window))
    cases += [(sentences.BY_END_YEAR, options) for options in sentences.end_years(panel, 150)]
    said = [text for case in cases for text in sentences.sentences(panel, *case)]
    assert len(said) > 70
    assert [text for text, why in said if why] == []


@pytest.mark.slow
@pytest.mark.parametrize(("series", "row"), [("DEU", "1949"), ("PRT", "1974")])
def test_an_extrapolation_is_named_and_its_remedy_works(panel, series, row):
    report, answer = run("mle", panel, series=series, start="1950")
    assert "averaged" in answer
    assert abs(report.number("mu_r")) > 0.15  # the raw MLE stays
    assert row in report.warnings[0]
    (remedy,) = report.remedies[report.warnings[0]]
    trimmed, _ = run("mle", panel, **{"series": series, "start": "1950"} | remedy.options)
    assert not trimmed.number("extrapolates")
    assert 0.04 < trimmed.number("mu_r") < 0.08


@pytest.mark.slow
def test_the_panel_does_not_rank_by_an_extrapolation(panel):
    report, answer = run("mle-panel", panel, start="1950")
    assert "highest for Germany" not in answer
    assert "extrapolates for Portugal and Germany" in answer
    assert "Germany" not in report.tables["spread"].title


@pytest.mark.slow
def test_returns_alone_get_no_forecast_and_no_word_of_methods_that_did_not_run(tmp_path):
    rng = generator(0)
    rows = [
        f"{1960 + t // 12}{t % 12 + 1:02d}28,{r:.4f},{1.2 * r + e:.4f}"
        for t, (r, e) in enumerate(rng.normal([0.01, 0], [0.04, 0.02], (480, 2)))
    ]
    (tmp_path / "crsp.csv").write_text("\n".join(["caldt,mkt,ewmkt", *rows]))
    report, answer = run("overview", (sources.from_path(tmp_path / "crsp.csv"),))
    assert report.number("long_run") == report.number("long_run_sample_mean")
    assert not [name for name in report.headline if name.startswith("p_") or "bayes" in name]
    assert "Yes" not in answer
    assert "Present value" not in report.tables["long_run_figures"].note


@pytest.mark.parametrize("series", ["Germany", "Portugal", "Spain"])
def test_a_gap_does_not_move_the_overview_off_todays_date(panel, series):
    options = {"series": series, "basis": "geometric", "edition": "2"}
    today, _ = run("today", panel, **options)
    task = runner.prepare(registry.find("overview"), options, panel)
    whole, _ = run("overview", panel, **links.pinned_options(task, options))
    assert whole.labels["date"] == today.labels["date"]
    assert whole.number("today") == today.number("premium")


@pytest.mark.parametrize("name", ["history", "overview-premium"])
def test_a_hyperinflation_is_not_quoted_and_the_later_years_are_offered(panel, name):
    options = {"series": "Germany", "basis": "geometric"}
    report, sentence = run(name, panel, **options)
    assert "no credible average" in sentence
    (gap,) = (alert for alert in report.alerts() if alert.code == "sample_shortened")
    assert "credible" not in run(name, panel, **options | gap.remedies[0].options)[1]
