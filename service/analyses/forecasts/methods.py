"""Who takes part in the race, and where each one's paper stopped."""

from dataclasses import replace

from service.analyses.bayes.exports import TRUNCATED, combination
from service.analyses.mle.exports import ESTIMATORS
from service.analyses.today.exports import MODELS
from service.presenting.methods import BAYES, CONSENSUS, KALMAN, MLE, OLS, SAMPLE_MEAN, Method

_OF_TODAY = ("sum_of_parts", "dividend_growth", "implied", "cape_yield", "building_blocks")
VALUATIONS: dict[str, Method] = {
    **{name: MODELS[name] for name in _OF_TODAY},
    "steady_state": MODELS["steady_state"],
    "steady_dividends": Method("Steady state, dividends", "grey", "dotted"),
    "steady_earnings": Method("Steady state, earnings", "grey", "dashed"),
    "regression": replace(MODELS["regression"], style="thin"),
    "consensus": CONSENSUS,
}
METHODS: dict[str, Method] = {
    "mean": replace(SAMPLE_MEAN, label="Historical mean"),
    "mle": MLE,
    "restricted": ESTIMATORS["restricted"],
    "ols": OLS,
    "truncated": TRUNCATED,
    "bayes": BAYES,
    "bma": replace(combination.METHODS["bma"], label="Bayes, model average", style="dashed"),
    "equal": replace(combination.METHODS["equal"], label="Bayes, equal weights", style="thin"),
    "kalman": KALMAN,
    "campbell_thompson": Method("Campbell-Thompson", "purple"),
    "combination": Method("Mean combination", "ink", "dashed"),
    "breaks": Method("Break-adjusted ratio", "green", "dashed"),
    **VALUATIONS,
}
ON_PREDICTOR = ("ols", "truncated", "campbell_thompson", "bayes")
# With a zero slope these are the historical mean, which is what Clark and West's test assumes.
NESTING = (*ON_PREDICTOR, "bma", "equal", "combination", "breaks", "regression")

# The last year of each paper's sample, and the methods that it proposed or tested.
PAPERS = {
    "Avdis and Wachter": (2011, ("mle", "restricted")),
    "Welch and Goyal": (2005, ("ols",)),
    "Campbell and Thompson": (
        2005,
        ("truncated", "campbell_thompson", "steady_state", "steady_dividends", "steady_earnings"),
    ),
    "Pettenuzzo, Timmermann and Valkanov": (2005, ("bayes", "bma", "equal")),
    "Van Binsbergen and Koijen": (2007, ("kalman",)),
    "Rapach, Strauss and Zhou": (2005, ("combination",)),
    "Lettau and Van Nieuwerburgh": (2004, ("breaks",)),
    "Ferreira and Santa-Clara": (2007, ("sum_of_parts",)),
    "Fama and French": (2000, ("dividend_growth",)),
}
