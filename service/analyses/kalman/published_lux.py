"""Lux, "Predictability of stock returns", a thesis on the German market (BI Oslo, 2019)."""

from collections.abc import Mapping

from service.analyses.kalman.published import DECIMALS, figure
from service.replicating.figures import GERMANY, US, Estimates, Exhibit, Paper

PAPER = Paper(
    "lux",
    "Lux",
    "Lux",
    {
        "Table 4": "Both columns have ρgμ² + ρμd² above 1, which no covariance matrix allows. "
        "Premia keeps within that limit, so it cannot return these estimates on any data.",
        "Likelihood-ratio tests": "L is already twice the log-likelihood, and the statistics "
        "double it again.",
        "Half-years": "Each is paid twelve months of dividends, which counts every dividend twice. "
        "Premia halves them, so its log ratio is higher by log 2.",
    },
)

# Table 4's two columns, with Table 5's R², and then Table D2.
_ROWS = {
    "delta0": ("0.061", "0.052", "0.087"),
    "delta1": ("0.818", "0.942", "0.922"),
    "gamma0": ("0.037", "0.027", "0.061"),
    "gamma1": ("0.359", "0.543", "0.263"),
    "sigma_mu": ("0.024", "0.007", "0.016"),
    "sigma_g": ("0.081", "0.041", "0.067"),
    "sigma_d": ("0.125", "0.098", "0.001"),
    "rho_gmu": ("-0.939", "-0.969", "0.253"),
    "rho_mud": ("0.796", "0.959", "-0.913"),
    "r2_return": ("2.7", "1.0", "9.0"),
    "r2_growth": ("35.8", "21.6", "11.7"),
}
_ANNUAL, _HALVES, _US = (
    dict(zip(_ROWS, column, strict=True)) for column in zip(*_ROWS.values(), strict=True)
)
_CDAX = "Germany's CDAX, which is not bundled"


def _estimates(
    key: str, name: str, printed: Mapping[str, str], data: str, start: str, period: str
) -> Estimates:
    return Estimates(
        key,
        name,
        f"{period} estimates for {'Germany' if data == _CDAX else 'the US'}",
        tuple(figure(*pair) for pair in printed.items()),
        DECIMALS,
        data=data,
        start=start,
        end="2018",
        analysis="kalman",
        options={"reinvest": "cash", "period": period},
        market=GERMANY if data == _CDAX else US,
    )


ESTIMATES = (
    _estimates("table_d2", "Table D2", _US, "the CRSP index", "1946", "annual"),
    _estimates("table_4", "Tables 4 and 5", _ANNUAL, _CDAX, "1990", "annual"),
    _estimates("table_4_halves", "Tables 4 and 5", _HALVES, _CDAX, "1989", "semiannual"),
)
IMPLIED = Exhibit(
    "implied",
    "Table 4",
    "what the annual German estimates imply",
    (figure("A", "3.731"), figure("B1", "4.971"), figure("B2", "1.540")),
    inputs={key: v for key, v in _ANNUAL.items() if not key.startswith("r2")} | {"rho": "0.977"},
)
