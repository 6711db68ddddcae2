"""The implied premium as a calculator (Damodaran). Whatever is not given comes from the data."""

import numpy as np

from data.alerts import Alert, grave
from data.errors import InputError, listed
from data.read_options import option
from engine.chunks import Progress
from engine.cost_of_equity import cost_of_equity
from engine.plausibility import doubt
from engine.today import implied
from service.analyses.today.models import read_evidence
from service.analyses.today.request import TodayRequest, percent_option
from service.contract.analysis import Analysis, Inputs
from service.contract.formatting import Display
from service.contract.report import Column, Findings, Report, Table
from service.presenting.dates import month_name

GROWTH_STEPS = (-0.04, -0.02, -0.01, 0.0, 0.01, 0.02, 0.04)
RATE_STEPS = (-0.01, -0.005, 0.0, 0.005, 0.01)
_INPUTS = {"price": "price", "cash": "cash flow", "growth": "growth", "risk_free": "risk-free rate"}


class ImpliedRequest(TodayRequest):
    """The four inputs of the implied premium. With all four, it needs no data."""

    price: float | None = option(
        None, "Price", "the index level, or a share's price", gt=0, le=1e15
    )
    cash: float | None = option(
        None,
        "Cash flow",
        "dividends and buybacks of the last twelve months, in the price's units",
        gt=0,
        le=1e15,
    )
    growth: float | None = percent_option("Growth", "of that cash flow for five years", -50)
    risk_free: float | None = percent_option("Risk-free rate", "also the growth after five years")

    @property
    def needs_data(self) -> bool:
        return any(getattr(self, name) is None for name in _INPUTS)


def _figures(inputs: Inputs[ImpliedRequest]) -> tuple[dict[str, float], list[str], list[Alert]]:
    """The four inputs as decimals, and a note and warnings on those that were not given."""
    request, notes = inputs.request, []
    warnings: list[Alert] = []
    given = {
        name: value / 100 if name in ("growth", "risk_free") else value
        for name in _INPUTS
        if (value := getattr(request, name)) is not None
    }
    if request.needs_data:
        with np.errstate(all="ignore"):
            evidence, typed, _ = read_evidence(inputs)  # type: ignore[arg-type]
        now, sample = evidence.now, inputs.sample
        levels = typed.levels if typed else evidence.market.levels
        price = levels.price[-1] if inputs.dataset.price is not None else 100.0
        own = (
            price,
            price * evidence.cash_yield[-1],
            np.expm1(now.dividend_growth[-1]),
            now.bond_yield[-1],
        )
        taken = {name: float(v) for name, v in zip(_INPUTS, own, strict=True) if name not in given}
        if lacking := [name for name, value in taken.items() if np.isnan(value)]:
            raise InputError(
                "This data does not give the "
                f"{listed(_INPUTS[name] for name in lacking)}. Type what it lacks.",
                lacking[0],
            )
        end = month_name(sample.frequency.label(sample.last))
        origin = f"as at {end} in the data"
        if typed:
            origin = (
                f"from the figures typed for {month_name(typed.date)}, and otherwise from the "
                f"data up to {end}"
            )
            warnings += typed.warnings
        note = f"The {listed(_INPUTS[name] for name in taken)}: {origin}."
        if "cash" in taken:
            note += f" The cash flow counts {evidence.cash_words}."
        if "growth" in taken:
            note += " Growth is that of dividends over ten years."
        notes.append(note)
        given |= taken
    if not 0.001 <= (share := given["cash"] / given["price"]) <= 0.5:
        raise InputError(
            f"The cash flow is {share:.2%} of the price. Give twelve "
            "months' worth, in the price's units.",
            "cash",
        )
    return given, notes, warnings


def _grid(cash_yield: float, growth: float, rate: float) -> Table:
    growths, rates = growth + np.array(GROWTH_STEPS), rate + np.array(RATE_STEPS)
    premiums = implied.implied_return(cash_yield, growths[:, None], rates) - rates
    return Table(
        title="The premium, by growth and risk-free rate",
        columns=[
            Column(label="Growth", unit="percent"),
            *Column.each("percent", *(f"At {r:.2%}" for r in rates)),
        ],
        rows=np.column_stack([growths, premiums]).tolist(),
    )


def compute(inputs: Inputs[ImpliedRequest], progress: Progress) -> Findings:
    """The implied return, its cash flows, and its sensitivity to growth and the risk-free rate."""
    request, (given, notes, warnings) = inputs.request, _figures(inputs)
    price, cash, growth, rate = (given[name] for name in _INPUTS)
    found = float(implied.implied_return(cash / price, growth, rate))
    headline = given | {"premium": found - rate, "expected_return": found}
    if request.beta is not None:
        country = (request.country_premium or 0) / 100
        headline["cost_of_equity"] = cost_of_equity(rate, found - rate, request.beta, country)
    flows = implied.cash_flows(cash, growth)
    flows.append(flows[-1] * (1 + rate) / (found - rate))
    years = [*(f"Year {year + 1}" for year in range(implied.YEARS)), "All later years"]
    table = Table(
        title="The cash flows",
        note=f"They fall at each year's end. Discounted at {found:.2%}, they "
        f"sum to the price, {price:,.2f}.",
        columns=[Column.text("When"), *Column.each("number", "Cash flow", "Present value")],
        rows=[
            list(row)
            for row in zip(
                years, flows, implied.present_values(cash, growth, rate, found), strict=True
            )
        ],
    )
    if 0 < abs(rate) < 0.002 and 0 < abs(growth) < 0.002:
        text = f"Growth of {growth:.3%} and a rate of {rate:.3%} look like decimals."
        warnings.append(grave(f"{text} Type 4.2 for 4.2%.", code="typed_as_decimals"))
    if doubt(growth) == "absurd" or doubt(found - rate, forecast=True):
        text = (
            f"Growth of {growth:.1%} a year for five years gives a premium of {found - rate:.1%}, "
            "which is not a figure to quote. Check the growth, the cash flow and the price."
        )
        warnings.append(grave(text, code="implausible_implied_premium"))
    tables = {"cash_flows": table, "grid": _grid(cash / price, growth, rate)}
    return Findings(headline=headline, tables=tables, notes=notes, warnings=warnings)


def answer(report: Report, display: Display) -> str:
    """The inputs and the premium that they imply."""

    def rate(name: str) -> str:
        return display.percent(report.number(name))

    is_odd = "implausible_implied_premium" in report.codes.values()
    odd = " That is not a figure to quote." if is_odd else ""
    cost = ""
    # With data, the page's one cost of equity is that of the figure above.
    if (beta := report.request.get("beta")) is not None and not report.sample.observations:
        country = report.request.get("country_premium")
        added = f" and a country premium of {country:g}%" if country else ""
        cost = f" With a beta of {beta:g}{added}, equity costs {rate('cost_of_equity')} on it."
    return (
        f"A price of {report.number('price'):,.2f} and cash of "
        f"{report.number('cash'):,.2f}, growing "
        f"{rate('growth')} for five years, imply a return of {rate('expected_return')} a year: a "
        f"premium of {rate('premium')} over a risk-free rate of {rate('risk_free')}.{cost}{odd}"
    )


ANALYSIS = Analysis(
    request=ImpliedRequest,
    sample=ImpliedRequest.sample,
    compute=compute,
    answer=answer,
    measures={
        "price cash": "number",
        "growth": ("rate", "simple growth of the cash flow"),
        "premium": ("rate", "implied return over the risk-free rate"),
        "risk_free expected_return cost_of_equity": ("rate", "simple total return"),
    },
    yearly=True,
)
