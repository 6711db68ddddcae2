"""The verdict on a predictor, the table of all, and the placebos in the race."""

import io

import numpy as np
import pandas as pd
import pytest

import premia
from data.origins import catalogue
from validation.placebo import rates

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def frame():
    table = pd.read_csv(io.BytesIO(catalogue.bundled("sp500").files[0].content))
    rng, rows = np.random.default_rng(7), np.arange(len(table))
    noise = rng.standard_normal(len(table))
    following = np.log(table["price"]).diff().shift(-1).fillna(0)
    return table.assign(
        noise=noise,
        signal=following / following.std() + 4 * rng.standard_normal(len(table)),
        flat=3.0,
        brief=np.where(rows >= 865, noise, np.nan),
        holes=np.where(rows % 5 == 0, noise, np.nan),
    )


def test_a_real_signal_predicts_and_noise_does_not(frame):
    signal, noise = (premia.run("predictor", frame, predictor=name) for name in ("signal", "noise"))
    assert (signal.headline["predicts"], noise.headline["predicts"]) == (1, 0)
    assert signal.headline["p_placebo"] == 1 / 1001
    assert signal.answer.startswith("“signal” predicts the log return over bills a month ahead")
    assert noise.answer.startswith("There is no evidence that “noise” predicts")
    assert "Clark-West test" in signal.to_latex("verdict")
    assert signal.series["stability"].iloc[0, 0] == pytest.approx(signal.headline["oos_r2"])


def test_its_figures_are_those_of_the_race_the_robust_tests_and_the_table(frame):
    asked = {"predictor": "signal", "start": "1990"}
    own = premia.run("predictor", frame, **asked).headline
    race = premia.run("forecasts", frame, horizon="period", **asked)
    robust = premia.run("cochrane-robust", frame, **asked).headline
    for name in ("oos_r2", "p_clark_west", "ce_gain"):
        assert own[name] == pytest.approx(race.headline[f"{name}_ols"])
    for name in ("p_ivx", "p_bonferroni", "beta_amihud_hurvich"):
        assert own[name] == pytest.approx(robust[name])
    assert race.answer.startswith("With “signal”")
    table = (
        premia.run("cochrane-screen", frame, start="1990").tables["verdicts"].set_index("Predictor")
    )
    assert table.loc["signal", "Placebo p"] == own["p_placebo"]
    assert table.index[table["Verdict"] == "Predicts"].tolist() == ["signal"]


@pytest.mark.parametrize(
    ("name", "said"),
    [("flat", "is constant"), ("brief", "is too short"), ("holes", "is mostly missing")],
)
def test_a_predictor_that_cannot_be_tested_is_told_why(frame, name, said):
    with pytest.raises(premia.InputError, match=f"“{name}” {said}") as refusal:
        premia.run("predictor", frame, predictor=name)
    assert refusal.value.option == "predictor"


def test_the_race_shows_what_a_constraint_earns_with_noise_and_is_sharper_than_bonferroni(frame):
    new, old = (premia.forecasts(frame, predictor="noise", edition=n).headline for n in (2, 1))
    assert new["placebo_r2_bayes"] > new["placebo_r2_ols"]
    assert new["p_placebo"] > 0.05
    best = min((name for name in new if name.startswith("p_alone_")), key=new.get)
    among = best.replace("alone", "among_all")
    assert new[best] < new[among] < min(new["methods"] * new[best], 1)
    assert old[among] == min(old["methods"] * old[best], 1)


def test_few_separate_periods_earn_no_claim_of_significance():
    result = premia.forecasts("sp500", horizon="10")
    assert "too few to tell skill from luck" in result.answer
    assert '"heat":"significance"' not in result.to_json()


def test_noise_with_stambaughs_bias_seldom_passes():
    assert rates(60, 1, "normal", 70, 0.9, -0.8, 0.0)[1] <= 0.07
