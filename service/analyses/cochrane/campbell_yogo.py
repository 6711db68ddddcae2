"""Campbell and Yogo's monthly dividend-price results, computed now from the bundled CRSP data."""

from dataclasses import replace

from data.origins import catalogue, sources
from data.read_options import ReadOptions
from data.samples.sample import make_sample
from engine.chunks import Progress
from engine.robust import belt
from engine.robust.bonferroni import bonferroni
from service.contract.analysis import Inputs
from service.contract.formatting import Display
from service.contract.report import Report
from service.replicating.comparisons import Comparison, ReplicationRequest, compare, link_to
from service.replicating.figures import Exhibit, Figure, Paper
from service.replicating.findings import paper_analysis
from service.replicating.verdicts import Computed

PAPER = Paper("campbell_yogo", "Campbell and Yogo", "Campbell-Yogo", {})
# Not `Estimates`: these come from the bundled set, whatever data is chosen.
POSTWAR = Exhibit(
    "postwar",
    "monthly results",
    "the dividend-price ratio, 1952–2002",
    (
        Figure("t", "OLS t-statistic", "2.259"),
        Figure("delta", "Correlation of return and ratio shocks", "-0.967"),
        Figure("df_gls", "DF-GLS statistic", "-0.275"),
        Figure("c_low", "95% interval for c, lower end", "-3.365"),
        Figure("c_high", "95% interval for c, upper end", "4.451"),
        Figure("low", "Bonferroni Q, lower end of the 90% interval", "-0.004"),
        Figure("high", "Bonferroni Q, upper end of the 90% interval", "0.010"),
    ),
    "Slopes are scaled by σe/σu, as in the paper. The intervals rest on Premia's own simulation of "
    "the DF-GLS confidence belt. Yang, Long, Peng and Cai's IVX-AR figures need house prices "
    "that are not bundled, so only the test suite checks them.",
)
_DATA, _START, _END = "crsp@2002-12", "1952-02", "2002-12"


def quick(seed: int) -> list[Comparison]:
    """Compare the postwar figures. Nothing is simulated, so the seed changes nothing."""
    dataset = sources.read((catalogue.bundled(_DATA),), ReadOptions()).dataset
    sample = make_sample(dataset, _START, _END)
    test = bonferroni(sample.r, sample.x)
    c_low, c_high = belt.invert(test.df_gls.repeat(2), belt.LEVELS[[-1, 0]])
    values = {"t": test.t, "delta": test.delta, "df_gls": test.df_gls}
    values |= {"c_low": c_low, "c_high": c_high}
    values |= {"low": test.low * test.scale, "high": test.high * test.scale}
    found = {key: Computed(float(value)) for key, value in values.items()}
    link = link_to("/cochrane", data=_DATA, start=_START, end=_END)
    note = f"Always computed on the bundled CRSP returns, from {_START} to {_END}."
    return [compare(PAPER, POSTWAR, found, note, lambda key: link)]


def comparisons(inputs: Inputs[ReplicationRequest], progress: Progress) -> list[Comparison]:
    """Compare the postwar figures, whatever data is chosen."""
    return quick(inputs.request.seed)


def _answer(report: Report, display: Display) -> str:
    n = {name: int(value or 0) for name, value in report.headline.items()}
    return (
        f"On the bundled CRSP data, Premia reproduces {n['reproduced']} of Campbell and Yogo's "
        f"{n['figures']} figures to the printed digit, with {n['near']} more within 10% and "
        f"{n['missed']} further off."
    )


ANALYSIS = replace(paper_analysis(comparisons, lambda: None, (PAPER,)), answer=_answer)
