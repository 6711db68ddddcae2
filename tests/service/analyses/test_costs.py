"""The estimates of cost, by which a server refuses requests. Nothing here is computed or timed."""

from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from data.errors import InputError
from data.files import File
from data.origins import catalogue
from data.origins.sources import Source
from service.running import registry, runner

DRAWS = {
    "bayes-bias": "draws",
    "bayes-gibbs": "iterations",
    "cochrane": "draws",
    "cochrane-study": "repetitions",
    "kalman": "starts",
    "kalman-annealing": "starts",
    "kalman-bootstrap": "draws",
    "kalman-tests": "null_draws",
    "mle-lab": "draws",
    "mle-simulation": "draws",
    "mle-sweeps": "draws",
}
BY_PREDICTOR = ["bayes-combination", "bayes-table", "cochrane-screen", "forecasts"]
BY_LENGTH = sorted(
    {*DRAWS, *BY_PREDICTOR, "bayes", "cochrane-robust", "overview"} - {"bayes-gibbs"}
)


def limit(name):
    return 600 if registry.find(name).background else 60


def cost(name, found=None, **options):
    task = runner.prepare(registry.find(name), options, found)
    return task.analysis.cost(task.inputs)


def months(years, predictors=0):
    rng, count = np.random.default_rng(0), 12 * years
    dividends = np.exp(rng.normal(0, 0.01, count).cumsum())
    ratio = 25 * np.exp(lfilter([1], [1, -0.99], rng.normal(0, 0.04, count)))
    columns = {
        "date": [f"{2020 - years + at // 12}-{at % 12 + 1:02d}" for at in range(count)],
        "price": dividends * ratio,
        "dividends": dividends,
    }
    return pd.DataFrame(columns | {f"z{k}": rng.normal(size=count) for k in range(predictors)})


def upload(frame):
    content = frame.to_csv(index=False, float_format="%.6g").encode()
    return (Source("made.csv", "made.csv", (File("made.csv", content),)),)


@pytest.fixture(scope="module")
def centuries():
    return upload(months(1000))


@pytest.fixture(scope="module")
def wide():
    return upload(months(40, predictors=90))


@pytest.mark.slow
@pytest.mark.parametrize("name", registry.entries())
def test_defaults_on_bundled_sets_are_well_under_the_limit(name):
    tasks = []
    for data in catalogue.BUNDLED:
        with suppress(InputError):  # not every set suits every analysis
            tasks.append(runner.prepare(registry.find(name), {"data": data}))
    assert tasks
    assert all(0 <= task.analysis.cost(task.inputs) < limit(name) / 4 for task in tasks)


@pytest.mark.parametrize(("name", "field"), DRAWS.items())
def test_cost_grows_with_draws(name, field):
    assert cost(name, **{field: 2000}) > cost(name, **{field: 1000}) > 0


@pytest.mark.slow
@pytest.mark.parametrize("name", BY_LENGTH)
def test_cost_grows_with_length(name):
    assert cost(name, data="shiller") > cost(name, data="shiller", start="1970") > 0


@pytest.mark.slow
@pytest.mark.parametrize("name", BY_PREDICTOR)
def test_cost_grows_with_predictors(name, wide):
    assert cost(name, wide) > cost(name, upload(months(40, predictors=1)))


def test_cost_grows_with_the_series_of_a_panel():
    def panel(count):
        return upload(pd.concat(months(30).assign(country=f"C{at}") for at in range(count)))

    assert cost("mle-panel", panel(6)) > 2 * cost("mle-panel", panel(2)) > 0


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("kalman-bootstrap", {"draws": 20_000}),
        ("kalman-tests", {"null_draws": 10_000}),
        ("kalman", {}),
        ("forecasts", {}),
    ],
)
def test_the_largest_requests_on_long_data_are_over_the_limit(name, options, centuries):
    assert cost(name, centuries, **options) > limit(name)


def test_the_largest_lab_request_is_refused_before_it_is_costed(centuries):
    with pytest.raises(InputError, match="would take too long"):
        cost("mle-lab", centuries, draws=500_000)


def test_many_joint_predictors_are_over_the_limit(wide):
    also = ",".join(f"z{k}" for k in range(90))
    assert cost("mle-predictors", wide, also=also) > limit("mle-predictors")


@pytest.mark.parametrize("name", ["mle-predictors", "cochrane-robust"])
def test_an_unknown_predictor_is_left_for_the_analysis_to_refuse(name):
    assert 0 < cost(name, also="nonesuch, ,") < limit(name)
