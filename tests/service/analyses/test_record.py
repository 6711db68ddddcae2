"""The record of the forecasts, against outside figures and a slow version."""

import numpy as np
import pandas as pd
import pytest

from data.errors import InputError
from data.files import File
from data.origins import catalogue, sources
from data.read_options import ReadOptions
from service.contract.formatting import Display
from service.running import registry, runner
from service.storage import uploads

RECORD = registry.find("today-record")
YEARS = np.arange(1980, 2020)
SURVEY = pd.DataFrame({"YEAR": YEARS.repeat(4), "QUARTER": [1, 2, 3, 4] * 40})
SURVEY["STOCK10"] = np.where(SURVEY.QUARTER == 1, 5 + SURVEY.YEAR % 7, np.nan)


def stored(frame):
    return uploads.accept((File("a.csv", frame.to_csv(index=False).encode()),)).id


def run(found=None, compared=(), **options):
    report = runner.prepare(RECORD, options, found, compared).compute()
    return report, RECORD.answer(report, Display.of(report))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("payout", "consensus"), [("dividends", [4.30, 5.03]), ("total", [4.26, 4.89])]
)
def test_the_errors_on_goyal_and_welch_are_the_reference_ones(shared, payout, consensus):
    names = (
        "goyal-welch/PredictorData2025.xlsx",
        "damodaran/histimpl.xls",
        "current/spf_medianLevel_2022.xlsx",
    )
    data, *compared = (sources.from_path(shared / "files" / name) for name in names)
    report, sentence = run((data,), tuple(compared), start="1926", payout=payout)
    table = report.tables["errors"]
    assert [c.label for c in table.columns[2:4]] == ["RMSE, 1961 to 2015", "RMSE, 1991 to 2015"]
    found = [[cell and round(100 * cell, 2) for cell in row[2:4]] for row in table.rows]
    del found[1]  # the world rule, for which there is no outside figure
    assert found == [consensus, [5.34, 5.95], [4.10, 4.55], [None, 5.34]]
    for words in ("It lost to Damodaran (4.1", "2.5 to 7.1 independent", "present-value model"):
        assert words in sentence


def test_a_survey_is_scored_from_the_year_end_before_it():
    report, _ = run(data="damodaran", compare=stored(SURVEY))
    total = sources.read((catalogue.bundled("damodaran"),), ReadOptions()).dataset.frame["total"]
    misses = [
        (5 + year % 7) / 100 - ((1 + total.loc[year : year + 9]).prod() ** 0.1 - 1)
        for year in range(1980, 2017)
    ]
    assert report.labels["survey_span"] == "1979 to 2015"
    assert report.number("survey_bias") == pytest.approx(np.mean(misses))
    assert report.number("survey_rmse") == pytest.approx(np.sqrt(np.mean(np.square(misses))))


@pytest.mark.slow
def test_no_forecast_changes_with_later_data_or_with_how_today_is_quoted():
    whole = run(edition="2")[0].series["forecasts"]
    early = run(edition="2", end="2005", basis="log", years="3")[0].series["forecasts"]
    for full, cut in zip(whole.traces[:-1], early.traces[:-1], strict=True):
        assert cut.y == pytest.approx(full.y[: len(cut.y)], abs=2e-5)


def test_what_cannot_be_scored_is_refused_with_the_reason():
    survey = stored(SURVEY)
    elsewhere = pd.DataFrame({"Year": np.arange(1950, 2020)})
    elsewhere["Total return"] = np.random.default_rng(0).normal(0.08, 0.18, 70)
    for options, reason in [
        ({"compare": "shiller"}, "No forecasts were recognised"),
        ({"compare": f"{survey},{stored(SURVEY[4:])}"}, "Two files give"),
        ({"compare": survey, "data": stored(elsewhere)}, "Use US data"),
        ({"compare": survey, "end": "1990"}, "must share 10 year ends"),
    ]:
        with pytest.raises(InputError, match=reason) as refusal:
            run(**{"data": "damodaran"} | options)
        assert refusal.value.field == "compare"
    with pytest.raises(InputError, match="holds forecasts"):
        run(data=survey)
    assert "A record needs" in run(data="damodaran", end="1960")[1]
