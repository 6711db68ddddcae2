import json
import math
from dataclasses import astuple, replace
from itertools import pairwise

import numpy as np
import pandas
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.chunks import generator
from engine.errors import EstimationError
from engine.kalman.inference import draw_sample
from engine.kalman.model import Linearisation, Parameters, Specification
from engine.kalman.search import (
    MIN_PERIODS,
    anneal,
    is_admissible,
    log_likelihood,
    profile,
    recursive_fits,
    search,
)
from tests.support.kalman_reference import StateSpace

CASH, MARKET = Specification(), Specification(market=True)
TRUTH = Parameters(0.09, 0.92, 0.06, 0.5, 0.018, 0.04, 0.05, 0.6, -0.2, 0.05, 0.6)
DD, PD = draw_sample(TRUTH, Linearisation.of(np.full(2, 3.4)), 60, generator(3))
SPECS = [Specification(m, u) for m in (False, True) for u in (False, True)]


def reference(p, dd, pd, spec):
    return StateSpace(dd, pd, spec).loglike(np.array(astuple(p)[: 11 if spec.market else 9]))


@pytest.fixture(scope="module")
def postwar(shared):
    """dd and pd for 1946-2007, by reinvestment, built without the product's reader."""
    path = shared / "files/goyal-welch/PredictorData2025.xlsx"
    months = pandas.read_excel(path, "Monthly", engine="calamine")
    months = months.query("194501 <= yyyymm <= 200712")
    total, gain, bills = months[["CRSP_SPvw", "CRSP_SPvwx", "Rfree"]].to_numpy(float).T
    price = np.cumprod(1 + gain)
    paid = (total - gain) * price / (1 + gain)
    series = {}
    for name, earned in {"cash": bills, "market": total}.items():
        dividends = 0.0
        for month in range(12):
            dividends = dividends * (1 + earned[month::12]) + paid[month::12]
        series[name] = np.diff(np.log(dividends)), np.log(price[11::12] / dividends)
    return series


@given(st.integers(0, 10_000), st.sampled_from(SPECS))
def test_likelihood_equals_statsmodels(seed, spec):
    u = generator(seed).uniform(-0.98, 0.98, 5)
    sigmas = generator(seed, 1).uniform(0.002, 0.1, 4)
    rho_mud = u[3] * math.sqrt(1 - u[2] ** 2)
    p = Parameters(0.09, u[0], 0.05, u[1], *sigmas[:3], u[2], rho_mud, sigmas[3], u[4])
    model = StateSpace(DD, PD, spec)
    model.ssm.tolerance = 0  # or statsmodels stops updating its variances early
    expected = model.loglike(np.array(astuple(p)[: len(model.param_names)]))
    assert log_likelihood(p, DD, PD, spec) == pytest.approx(expected, rel=1e-9, abs=1e-7)


def test_a_long_sample_does_not_underflow():
    dd, pd = draw_sample(TRUTH, Linearisation.of(PD), 2000, generator(1))
    assert log_likelihood(TRUTH, dd, pd, MARKET) == pytest.approx(reference(TRUTH, dd, pd, MARKET))


@pytest.mark.parametrize("change", [{"rho_mud": 0.9}, {"delta1": 1.0}, {"sigma_g": -0.1}])
def test_inadmissible_parameters_have_no_likelihood(change):
    assert log_likelihood(replace(TRUTH, **change), DD, PD, MARKET) == -math.inf


def test_reference_cases(shared, postwar):
    cases = json.loads((shared / "cases.json").read_text())
    cases = [case for case in cases if case.get("analysis") == "kalman"]
    assert cases
    for case in cases:
        reinvest = case["options"][-1]
        top = search(*postwar[reinvest], Specification(reinvest == "market")).peaks[0]
        for name, found in {"loglik": top.loglik, **vars(top.params)}.items():
            if name in case["headline"]:
                value, tolerance = case["headline"][name]
                assert found == pytest.approx(value, abs=tolerance)


def test_the_three_postwar_peaks_are_listed_once_each(postwar):
    found = search(*postwar["cash"], CASH)
    assert [round(peak.loglik, 2) for peak in found.peaks] == [111.27, 110.71, 110.61]
    assert [round(peak.params.gamma1, 2) for peak in found.peaks] == [-0.68, 0.16, 0.82]
    assert found.peaks[0].boundaries == ("correlations",)


@pytest.mark.slow
@pytest.mark.parametrize(("data", "spec"), [("cash", CASH), ("market", MARKET), ("market", CASH)])
def test_twenty_seeds_find_the_same_top_peak(postwar, data, spec):
    tops = [search(*postwar[data], spec, seed=seed).peaks[0] for seed in range(20)]
    assert np.ptp([top.loglik for top in tops]) < 1e-5
    assert np.ptp([top.params.gamma1 for top in tops]) < 1e-3


@pytest.mark.parametrize("spec", SPECS)
def test_every_peak_is_a_local_maximum(spec):
    found, rng = search(DD, PD, spec), generator(0)
    assert sum(peak.share for peak in found.peaks) + found.failed / 200 == pytest.approx(1)
    assert all(high.loglik > low.loglik for high, low in pairwise(found.peaks))
    for peak in found.peaks:
        assert is_admissible(peak.params)
        assert reference(peak.params, DD, PD, spec) == pytest.approx(peak.loglik, abs=1e-4)
        for step in rng.normal(0, 1e-4, (100, 11)):
            near = Parameters(*(astuple(peak.params) + step))
            if max(abs(near.delta1), abs(near.gamma1)) <= 0.999:
                assert log_likelihood(near, DD, PD, spec) < peak.loglik + 1e-5


@given(st.floats(-0.2, 0.2))
def test_a_shift_in_growth_moves_only_the_means(shift):
    base, moved = (search(dd, PD, CASH, starts=20).peaks[0] for dd in (DD, DD + shift))
    assert moved.loglik == pytest.approx(base.loglik, abs=1e-5)
    assert moved.params.delta0 - base.params.delta0 == pytest.approx(shift, abs=1e-4)
    assert moved.params.gamma0 - base.params.gamma0 == pytest.approx(shift, abs=1e-4)


@pytest.mark.parametrize("scale", [0.01, 10])
def test_the_search_follows_the_scale_of_the_data(scale):
    centre = PD[1:].mean()
    scaled = search(scale * DD, centre + scale * (PD - centre), MARKET).peaks[0]
    expected = search(DD, PD, MARKET).peaks[0].loglik - 2 * DD.size * math.log(scale)
    assert scaled.loglik == pytest.approx(expected, abs=1e-4)


@pytest.mark.slow
def test_annealing_agrees_with_the_search():
    assert anneal(DD, PD, CASH).loglik == pytest.approx(search(DD, PD, CASH).peaks[0].loglik)


def test_the_profile_touches_the_top_peak_and_the_restricted_fit():
    peaks = search(DD, PD, MARKET).peaks
    grid = [peaks[0].params.gamma1, 0.0, -0.9, 0.9]
    fits = profile(DD, PD, MARKET, grid, peaks)
    assert [fit.params.gamma1 for fit in fits] == pytest.approx(grid)
    assert max(fit.loglik for fit in fits) == pytest.approx(peaks[0].loglik)
    restricted = search(DD, PD, MARKET, restriction="gamma1_zero").peaks[0]
    assert fits[1].loglik == pytest.approx(restricted.loglik)


def test_recursive_fits_are_top_peaks_and_never_look_ahead():
    fits = recursive_fits(DD, PD, CASH, 45)
    assert len(fits) == 16
    assert recursive_fits(DD[:50], PD[:51], CASH, 45) == fits[:6]
    for n in (45, 52, 60):
        dd, pd = DD[:n], PD[: n + 1]
        best = search(dd, pd, CASH).peaks[0].loglik
        assert log_likelihood(fits[n - 45], dd, pd, CASH) == pytest.approx(best, abs=1e-4)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: search(DD[:10], PD[:11], CASH), f"at least {MIN_PERIODS}"),
        (lambda: search(DD, PD[1:], CASH), "one ratio for each period"),
        (lambda: search(0 * DD, PD, CASH), "constant"),
        (lambda: search(DD, PD, CASH, restriction="reinvestment"), "market model"),
        (lambda: search(DD, PD, CASH, restriction="other"), "no restriction"),
        (lambda: profile(DD, PD, CASH, [1.0], []), "within"),
        (lambda: recursive_fits(DD, PD, CASH, 5), "first fit"),
    ],
)
def test_bad_input_is_explained(call, message):
    with pytest.raises(EstimationError, match=message):
        call()
