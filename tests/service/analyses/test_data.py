import numpy as np
import pandas as pd
import pytest


def test_summary_statistics_match_pandas(run_json, tmp_path):
    rng = np.random.default_rng(1)
    frame = pd.DataFrame(rng.normal(size=(120, 40)).cumsum(axis=0)).add_prefix("x")
    frame = frame.mask(rng.random(frame.shape) < 0.2).round(6)
    dates = pd.period_range("2000-01", periods=120, freq="M").astype(str)
    returns = rng.normal(0.005, 0.04, 120)
    frame.assign(date=dates, total_return_decimal=returns).to_csv(
        path := tmp_path / "a.csv", index=False
    )
    rows = run_json("data", path)["tables"]["predictors"]["rows"]
    assert len(rows) == 40
    for name, span, *figures in rows:
        own = frame[name]
        assert span == f"{dates[own.first_valid_index()]} to {dates[own.last_valid_index()]}"
        assert figures == pytest.approx(
            [*own.agg(["count", "mean", "std", "min", "max"]), own.autocorr()]
        )


def test_a_constant_rate_has_no_autocorrelation(run_json, tmp_path):
    dates = pd.period_range("2000-01", periods=120, freq="M").astype(str)
    returns = np.random.default_rng(1).normal(0.005, 0.04, 120)
    frame = pd.DataFrame({"date": dates, "total_return_decimal": returns})
    frame.assign(bill_return_decimal=0.0031).to_csv(path := tmp_path / "a.csv", index=False)
    rows = run_json("data", path)["tables"]["statistics"]["rows"]
    assert {row[0]: row[-1] for row in rows}["Bills"] == 0
