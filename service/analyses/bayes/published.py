"""Pettenuzzo, Timmermann and Valkanov, "Return predictability under equilibrium constraints"."""

from data.predictors import STANDARD
from service.replicating.figures import Estimates, Exhibit, Figure, Paper

PAPER = Paper(
    "bayes",
    "Pettenuzzo, Timmermann and Valkanov",
    "Pettenuzzo et al.",
    {
        "Footnote 4": "ψI is called the prior's precision. It is the covariance.",
        "Table 1": "The default yield spread is Aaa − Baa, the opposite of the usual sign.",
        "Table 3": "The unconstrained Bayesian slopes are more dispersed than OLS, which shrunk "
        "posterior means cannot be.",
    },
)

SCALE = 0.2  # of the Jeffreys prior, in every figure here
# Table 1's slopes, free and constrained, then Table 2's out-of-sample R² in the same order.
_ROWS = {
    "dp": ("0.0078", "0.0042", "0.258", "0.8834"),
    "dy": ("0.0078", "0.0041", "0.275", "0.9166"),
    "ep": ("0.0076", "0.0040", "0.275", "0.4642"),
    "e10p": ("0.0101", "0.0051", "-0.499", "0.6484"),
    "bm": ("0.0080", "0.0074", "-1.179", "-0.2007"),
    "tbl": ("-0.1117", "-0.0402", "0.099", "0.7156"),
    "lty": ("-0.0783", "-0.0464", "-0.965", "0.3482"),
    "tms": ("0.2516", "0.0875", "0.200", "0.3253"),
    "dfy": ("-0.2936", "-0.3957", "-0.158", "-0.1224"),
    "dfr": ("0.0918", "0.0687", "-0.502", "-0.4041"),
    "csp": ("2.0247", "1.3250", "0.231", "1.0801"),
    "ltr": ("0.1404", "0.0457", "0.212", "0.5182"),
    "svar": ("-0.3791", "-0.0505", "-2.960", "-3.1138"),
    "de": ("0.0056", "0.0064", "-0.275", "-0.0068"),
    "ntis": ("-0.1922", "-0.1243", "0.072", "0.229"),
    "infl": ("-1.2922", "-0.2610", "1.125", "0.2397"),
}


def _estimates(key: str, name: str, subject: str, note: str, slopes: bool) -> Estimates:
    """Table 1 or 2, with each figure keyed by its predictor and model, as in `dp.Free`."""
    figures = tuple(
        Figure(
            f"{predictor}.{kind}",
            f"{STANDARD[predictor]}: {kind.lower()}{'' if slopes else ' (%)'}",
            printed,
            (-1 if predictor == "dfy" else 1) if slopes else 100,
            subject=STANDARD[predictor],
        )
        for predictor, row in _ROWS.items()
        for kind, printed in zip(
            ("Free", "Constrained"), row[:2] if slopes else row[2:], strict=True
        )
    )
    return Estimates(
        key,
        name,
        f"{subject}, Jeffreys prior with σβ = {SCALE}",
        figures,
        f"{note} Each predictor is used over as much of the sample as it covers.",
        data="Goyal and Welch's data of 2005",
        start="1940-01",
        end="2005-12",
        analysis="bayes-table",
        options={"returns": "simple", "benchmark": "bills", "tab": "table"},
        monthly=True,
    )


SLOPES = _estimates(
    "table_1",
    "Table 1",
    "slopes",
    "The default yield spread has the paper's sign here. The constrained inflation slope does not "
    "reproduce even on the paper's data.",
    slopes=True,
)
FORECASTS = _estimates(
    "table_2",
    "Table 2",
    "out-of-sample R²",
    "Forecasts start ten years into the sample. Some constrained rows, such as the bill rate's "
    "and stock variance's, do not reproduce even on the paper's data; the cause is not known.",
    slopes=False,
)

_MODELS = {
    "ols": "OLS",
    "none": "unconstrained",
    "premium": "premium ≥ 0",
    "both": "premium ≥ 0 and sign",
}
_TABLE_3 = {  # the mean and standard deviation of each of those
    200: (("2.092", "1.659"), ("1.839", "1.838"), ("1.281", "1.181"), ("1.461", "0.989")),
    500: (("1.226", "0.598"), ("1.176", "0.724"), ("0.852", "0.458"), ("0.879", "0.440")),
    800: (("1.071", "0.394"), ("1.043", "0.499"), ("0.725", "0.303"), ("0.726", "0.301")),
}
FITTED_START = 1.6  # x₀ less its mean, chosen to match Table 3; the paper states none
BIAS = {
    length: Exhibit(
        f"table_3_{length}",
        f"Table 3{panel}",
        f"estimates of a slope of 0.8 in {length} months",
        tuple(
            Figure(f"{model}.{statistic}", f"Slope, {label}: {word} (× 100)", printed, 100)
            for (model, label), pair in zip(_MODELS.items(), row, strict=True)
            for (statistic, word), printed in zip(
                (("mean", "mean"), ("sd", "std. dev.")), pair, strict=True
            )
        ),
        "Only the pattern reproduces: the constraints remove most of the bias. The paper rounds "
        "its inputs, and does not say how its samples start.",
        draws=5000,
    )
    for panel, (length, row) in zip("ABC", _TABLE_3.items(), strict=True)
}
