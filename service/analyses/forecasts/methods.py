"""Who takes part in the race, and where each one's paper stopped."""

from dataclasses import replace

from engine.forecasts.valuations import ENTRANTS
from service.analyses.bayes.exports import TRUNCATED, combination
from service.analyses.mle.exports import ESTIMATORS
from service.analyses.today.exports import METHODS as TODAY
from service.presenting.methods import BAYES, CONSENSUS, KALMAN, MLE, OLS, SAMPLE_MEAN, Method

# Today's consensus also has the three fitted models, which race here in their own versions.
VALUATIONS: dict[str, Method] = {name: TODAY[name] for name in ENTRANTS} | {
    "consensus": replace(CONSENSUS, label="Consensus without fitted models")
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

# For each method that a paper proposed or tested, its authors and the last year of its sample.
PAPERS: dict[str, tuple[str, int]] = {
    **dict.fromkeys(("mle", "restricted"), ("Avdis and Wachter", 2011)),
    "ols": ("Welch and Goyal", 2005),
    **dict.fromkeys(("truncated", "campbell_thompson"), ("Campbell and Thompson", 2005)),
    **dict.fromkeys(("bayes", "bma", "equal"), ("Pettenuzzo, Timmermann and Valkanov", 2005)),
    "kalman": ("Van Binsbergen and Koijen", 2007),
    "combination": ("Rapach, Strauss and Zhou", 2005),
    "breaks": ("Lettau and Van Nieuwerburgh", 2004),
    **{
        name: (model.source.authors, model.source.last_year)
        for name, model in ENTRANTS.items()
        if model.source and model.source.last_year
    },
}
