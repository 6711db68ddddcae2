"""The premium with changing volatility (Avdis and Wachter, section 5.1)."""

from engine import mle
from engine.chunks import Progress
from engine.mle.extensions import garch
from service.analyses.mle.labels import GARCH, PARAMETERS
from service.analyses.mle.long_run import extrapolation_warning, long_run_of
from service.contract.analysis import Analysis, Inputs, in_turn
from service.contract.formatting import Display
from service.contract.report import Axis, Column, Findings, Report, Series, Table, Unit
from service.contract.requests import ReturnsRequest
from service.presenting.methods import MLE
from service.presenting.plausibility import is_unusual

_SHARED = ("mu_r", "mu_x", "beta", "theta", "rho_uv")
_LABELS: dict[str, tuple[str, Unit]] = {name: PARAMETERS[name] for name in _SHARED} | {
    f"{name}_{shock}": (f"{subject} variance: {term}", "number")
    for shock, subject in (("u", "Return"), ("v", "Ratio"))
    for name, term in (
        ("omega", "constant ω"),
        ("alpha", "last shock α"),
        ("delta", "last variance δ"),
    )
}


def compute(inputs: Inputs[ReturnsRequest], progress: Progress) -> Findings:
    """Estimate by GARCH-MLE, beside the exact MLE with constant volatility."""
    sample = inputs.sample
    found, plain = garch.fit(sample.r, sample.x), mle.fit(sample.r, sample.x)
    sources = (found.params, found.std_err, plain.params["mle"], plain.std_err["mle"])
    table = Table(
        title="GARCH-MLE beside the exact MLE",
        note="Asymptotic standard errors in brackets; those of the mean return are too narrow.",
        columns=[
            Column.text("Parameter"),
            *Column.with_error(GARCH.label, "row"),
            *Column.with_error(MLE.label, "row"),
        ],
        rows=[
            [label, *(getattr(s, name, None) for s in sources)]
            for name, (label, _) in _LABELS.items()
        ],
        row_units=[unit for _, unit in _LABELS.values()],
    )
    series = {}
    for shock, subject in (("u", "returns"), ("v", "the ratio")):
        constant = [getattr(plain.params["mle"], f"sigma_{shock}")] * len(sample.r)
        series[f"volatility_{shock}"] = Series(
            title=f"The volatility of {subject}",
            y_axis=Axis(label="Conditional volatility", unit="volatility"),
            x=sample.labels(),
            traces=[
                GARCH.trace(getattr(found, f"volatility_{shock}")),
                MLE.trace(constant, style="dashed"),
            ],
        )
    headline = {name: getattr(found.params, name) for name in _LABELS}
    headline |= {"mu_r_se": found.std_err.mu_r, "exact_mu_r": plain.params["mle"].mu_r}
    edge = "A parameter is on its boundary, so the standard errors do not hold."
    lead = long_run_of(sample)
    return extrapolation_warning(sample, lead) | Findings(
        headline=headline | {"loglik": found.loglik, "extrapolates": lead.extrapolates},
        tables={"garch": table},
        series=series,
        notes=[edge] if found.boundary else [],
    )


def answer(report: Report, display: Display) -> str:
    """Give the premium with changing and with constant volatility, if it is credible."""
    value, estimand = report.number("mu_r"), report.sample.estimand
    if report.number("extrapolates") or is_unusual(value, display, estimand):
        return f"With volatility free to change, this window gives no credible {estimand}."
    return (
        f"With volatility free to change, the {estimand} is {display.rate(value)}, against "
        f"{display.percent(report.number('exact_mu_r'))} with it constant."
    )


ANALYSIS = Analysis(
    request=ReturnsRequest,
    sample=ReturnsRequest.sample,
    compute=compute,
    answer=answer,
    measures={
        "mu_r exact_mu_r": "rate",
        "mu_x beta theta rho_uv omega_* alpha_* delta_* loglik": "number",
        "extrapolates": "count",
    },
    warm_up=in_turn(mle.warm_up, garch.warm_up),
)
