"""The options of the predictability tests, their annual sample and their names."""

from dataclasses import replace

import numpy as np

from data.dataset import Dataset
from data.errors import InputError
from data.periods import Frequency
from data.read_options import option
from data.samples.annual import AnnualSample, make_annual
from service.contract.requests import ReturnsRequest, YearlyRequest, seed_option
from service.presenting.methods import OLS, Method

TESTS = {
    "sim_dividend": Method("Cochrane's test", "vermilion"),
    "ols": replace(OLS, label="OLS t-test"),
    "sim_dividend_conservative": Method("Growth, conservative", "gold", "dashed"),
    "ml_conservative": Method("Likelihood, conservative", "blue"),
    "sim_return": Method("Return, simulated", "green"),
}
ROBUST_TESTS = {"bonferroni": "Bonferroni Q", "ivx": "IVX", "ivx_ar": "IVX-AR"}
# Each test's name, by its key in a headline.
NAMES = {name: method.label for name, method in TESTS.items()} | {
    "ols_two_sided": "OLS t-test, two-sided",
    "stambaugh": "Stambaugh",
    "amihud_hurvich": "Amihud-Hurvich",
    **ROBUST_TESTS,
}
LEVEL = 0.05


class SystemRequest(YearlyRequest, ReturnsRequest):
    """The returns and the bound on φ for Cochrane's three annual regressions."""

    returns: str = option(
        "log",
        "Returns",
        "log returns over the benchmark (also: excess), or real or nominal ones",
        {"log": "Log excess", "real": "Log real", "nominal": "Log nominal"},
    )
    phi_max: float = option(
        0.995,
        "Bound on φ",
        "the greatest persistence that the conservative tests allow",
        ge=0,
        le=1.05,
    )
    seed: int = seed_option()

    def annual_sample(self, dataset: Dataset) -> AnnualSample:
        """Build years with dividends reinvested in the market, net of the benchmark throughout."""
        benchmark = self.benchmark if self.returns == "log" else "none"
        real = self.returns == "real"
        sample = make_annual(
            dataset, self.start, self.end, "market", Frequency.annual, benchmark, real
        )
        if sample.basis.benchmark == "none":
            return sample
        rate = np.log1p(sample.benchmark)
        if not np.isfinite(rate).all():
            known = [
                label for label, v in zip(sample.labels(), rate, strict=True) if np.isfinite(v)
            ]
            covered = (
                f"only {len(known)} of these years, from {known[0]} to {known[-1]}"
                if known
                else "none of these years"
            )
            raise InputError(
                f"The {sample.basis.benchmark} cover {covered}. Move the window, or use "
                "other returns.",
                "returns",
                {"nominal": "Nominal returns", "real": "Real returns"},
            )
        basis = replace(
            sample.basis, returns="log", label=f"log return over {sample.basis.benchmark}"
        )
        return replace(sample, r=sample.r - rate, growth=sample.growth - rate, basis=basis)
