"""Samples and models for the tests of the Bayesian forecasts."""

import numpy as np
from hypothesis import strategies as st

from data.files import File
from data.samples.sample import make_sample
from engine.bayes.model import Model
from tests.support.market import read

# Jeffreys 0.02 and 0.2, unconstrained and then constrained. The paper's dfy is Aaa - Baa.
TABLE_1 = {
    "dp": (0.0019, 0.0078, 0.0022, 0.0042),
    "dy": (0.0020, 0.0078, 0.0022, 0.0041),
    "ep": (0.0019, 0.0076, 0.0023, 0.0040),
    "e10p": (0.0025, 0.0101, 0.0028, 0.0051),
    "bm": (0.0019, 0.0080, 0.0032, 0.0074),
    "tbl": (-0.0280, -0.1117, -0.0274, -0.0402),
    "lty": (-0.0200, -0.0783, -0.0273, -0.0464),
    "tms": (0.0619, 0.2516, 0.0626, 0.0875),
    "dfy": (None, None, 0.1707, 0.3957),  # unconstrained, ours are 11% to 15% smaller
    "dfr": (0.0223, 0.0918, 0.0523, 0.0687),
    "csp": (0.4793, 2.0247, 0.5280, 1.3250),
    "ltr": (0.0345, 0.1404, 0.0341, 0.0457),
    "svar": (-0.0962, -0.3791, -0.0513, -0.0505),
    "de": (0.0013, 0.0056, 0.0036, 0.0064),
    "ntis": (-0.0474, -0.1922, -0.0606, -0.1243),
    "infl": (-0.3218, -1.2922, None, None),  # its constrained slopes do not reproduce
}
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
