"""Simulated annealing, as the papers use it, against the search from many starts."""

from engine.chunks import Progress
from engine.kalman import search
from service.analyses.kalman.costs import climbs_cost
from service.analyses.kalman.fitted import PARAMETERS, annual_sample
from service.analyses.kalman.request import ModelRequest
from service.contract.analysis import Analysis, Inputs
from service.contract.formatting import Display
from service.contract.report import Column, Findings, Report, Table

_SAME = 0.01  # of log-likelihood


def compute(inputs: Inputs[ModelRequest], progress: Progress) -> Findings:
    request, sample = inputs.request, annual_sample(inputs)
    problem = (sample.growth, -sample.x, request.specification)
    top = search.search(*problem, request.starts, request.seed).peaks[0]
    progress(0.2)
    annealed = search.anneal(*problem, request.seed)
    labels = dict(list(PARAMETERS.items())[: None if request.specification.market else -2])
    rows = [
        [label, getattr(top.params, name), getattr(annealed.params, name)]
        for name, (label, _) in labels.items()
    ]
    searches = [Column(label=label, unit="row") for label in ("Many starts", "Annealing")]
    table = Table(
        title="The two searches",
        columns=[Column.text("Parameter"), *searches],
        rows=[["Log-likelihood", top.loglik, annealed.loglik], *rows],
        row_units=["number", *(unit for _, unit in labels.values())],
    )
    headline = {"loglik": annealed.loglik, "loglik_starts": top.loglik}
    return Findings(headline=headline, tables={"annealing": table})


def answer(report: Report, display: Display) -> str:
    annealed, top = report.number("loglik"), report.number("loglik_starts")
    if abs(annealed - top) < _SAME:
        return f"Annealing reaches the same log-likelihood as the many starts, {top:.2f}."
    advice = "it stopped on a lower peak" if annealed < top else "search from more starts"
    return f"Annealing reaches {annealed:.2f}, against {top:.2f} from many starts: {advice}."


def cost(inputs: Inputs[ModelRequest]) -> float:
    return 1 + climbs_cost(inputs, 50)  # the annealing's second is mostly spent in SciPy


ANALYSIS = Analysis(
    request=ModelRequest,
    sample=ModelRequest.sample,
    compute=compute,
    answer=answer,
    warm_up=search.warm_up,
    cost=cost,
    background=True,
)
