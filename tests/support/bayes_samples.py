"""Samples and models for the tests of the Bayesian forecasts."""

import numpy as np
from hypothesis import strategies as st

from data.files import File
from data.samples.sample import make_sample
from engine.bayes.model import Model
from tests.support.market import read

SCALES = {"jeffreys": (0.02, 0.2, 2.0), "normal-gamma": (0.001, 0.1, 1.0)}


models = st.sampled_from(
    [
        Model(prior, scale, constraint, sign)
        for prior, scales in SCALES.items()
        for scale in scales
        for constraint, sign in (("both", 1), ("premium", 1), ("both", -1), ("none", 1))
    ]
)


seeds = st.integers(0, 10_000)


def simulate(seed, periods=120, mean=0.005, slope=0.005):
    rng = np.random.default_rng(seed)
    x = np.convolve(rng.normal(size=periods + 4), np.full(4, 0.5), "valid")
    return mean + slope * x[:-1] + 0.04 * rng.normal(size=periods), x


def paper_samples(shared):
    """For each predictor, its default sign and its sample from 1940 to 2005, or to its end."""
    path = shared / "files/goyal-welch/PredictorData_2005_original.xls"
    dataset = read(File(path.name, path.read_bytes()))
    return {
        name: (
            -1 if name in ("tbl", "lty", "svar", "ntis", "infl") else 1,
            make_sample(
                dataset,
                "1940-01",
                "2002-12" if name == "csp" else "2005-12",
                returns="simple",
                predictor=name,
            ),
        )
        for name in TABLE_1
    }
