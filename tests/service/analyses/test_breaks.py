import numpy as np
import pytest

from data.errors import InputError
from data.origins import sources
from service.running import registry, runner
from tests.support.findings import run


@pytest.mark.slow
def test_the_dates_and_slopes_match_outside_values(shared):
    found = (sources.from_path(shared / "files/goyal-welch/PredictorData2025.xlsx"),)
    report, _ = run("cochrane-breaks", found, start="1928", end="2004", returns="nominal")
    slopes = [report.number(f"slope_{name}") for name in ("raw", "one_break", "two_breaks")]
    assert slopes == pytest.approx([0.09766, 0.2326, 0.3613], abs=5e-5)
    assert [row[1] for row in report.tables["breaks"].rows] == ["", "1994", "1954 and 1995"]


@pytest.mark.slow
@pytest.mark.parametrize("name", ["bayes", "cochrane-robust"])
def test_as_a_predictor_it_names_its_dates_and_its_hindsight(name, monkeypatch):
    monkeypatch.setattr("service.analyses.cochrane.one_period.DRAWS", 20)
    tasks = [runner.prepare(registry.find(name), {"predictor": p}) for p in ("dp", "dp_breaks")]
    raw, adjusted = (task.inputs.sample for task in tasks)
    (steps,) = np.nonzero(np.abs(np.diff(raw.x - adjusted.x)) > 1e-9)
    dates = " and ".join(raw.labels(with_origin=True)[at] for at in steps)
    assert any(
        f"after {dates}." in text and "hindsight" in text for text in tasks[1].compute().warnings
    )
    assert len(steps) == 2


@pytest.mark.slow
def test_a_second_predictor_dated_with_hindsight_qualifies_the_verdict():
    options = {"start": "2000", "predictor": "lty"}
    assert "hindsight" in run("cochrane-robust", also="dp_break", **options)[1]
    assert "hindsight" not in run("cochrane-robust", also="dp", **options)[1]


def test_the_race_refuses_dates_that_see_the_future():
    with pytest.raises(InputError, match="see the future"):
        run("forecasts", predictor="dp_break")
