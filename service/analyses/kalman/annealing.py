"""Simulated annealing, as the papers use it, against the search from many starts."""

from engine.chunks import Progress
from engine.kalman import search
from service.analyses.kalman.costs import climbs_cost
from service.analyses.kalman.fitted import PARAMETER_MEASURES, fit
from service.analyses.kalman.labels import LABELS, unit_of
from service.analyses.kalman.request import ModelRequest
from service.contract.analysis import Analysis, Inputs
from service.contract.formatting import Display
from service.contract.report import Column, Findings, Report, Table

_SAME = 0.01  # of log-likelihood


def compute(inputs: Inputs[ModelRequest], progress: Progress) -> Findings:
    """Set the estimates from simulated annealing beside the highest peak from many starts."""
    fitted = fit(inputs)
    progress(0.2)
    peaks = fitted.peak, search.anneal(*fitted.data, fitted.seed)
    table = Table(
        title="The two searches",
        columns=[Column.text("Parameter"), *Column.each("row", "Many starts", "Annealing")],
        rows=[
            ["Log-likelihood", *(peak.loglik for peak in peaks)],
            *([LABELS[n], *(getattr(peak.params, n) for peak in peaks)] for n in fitted.estimated),
        ],
        row_units=["number", *map(unit_of, fitted.estimated)],
    )
    headline = {"loglik": peaks[1].loglik, "loglik_starts": peaks[0].loglik}
    return Findings(headline=headline, tables={"annealing": table})


def answer(report: Report, display: Display) -> str:
    """Say whether the two searches reach the same log-likelihood."""
    annealed, top = report.number("loglik"), report.number("loglik_starts")
    if abs(annealed - top) < _SAME:
        return f"Annealing reaches the same log-likelihood as the many starts, {top:.2f}."
    advice = "it stopped on a lower peak" if annealed < top else "search from more starts"
    return f"Annealing reaches {annealed:.2f}, against {top:.2f} from many starts: {advice}."


def cost(inputs: Inputs[ModelRequest]) -> float:
    """Estimate the seconds that `compute` takes."""
    return 1 + climbs_cost(inputs, 50)  # the annealing's second is mostly spent in SciPy


ANALYSIS = Analysis(
    request=ModelRequest,
    sample=ModelRequest.sample,
    compute=compute,
    answer=answer,
    measures=PARAMETER_MEASURES,
    warm_up=search.warm_up,
    cost=cost,
    background=True,
)
