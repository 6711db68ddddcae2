"""The cost of equity line by line, and how it moves with beta and the premium."""

from service.analyses.valuation import waterfall
from service.analyses.valuation.valuation import Valuation
from service.analyses.valuation.waterfall import Step
from service.contract.formatting import counted
from service.contract.report import Column, Findings, Series, Table, Unit
from service.presenting.dates import day_name

BETA_STEPS = (-0.2, -0.1, 0.0, 0.1, 0.2)
PREMIUM_STEPS = (-0.01, -0.005, 0.0, 0.005, 0.01)
_TYPED = "Typed."
Line = tuple[str, float, str, str, Unit]  # its name, value, date, source and unit


def _rate(name: str, value: float, source: str, date: str = "") -> Line:
    return name, value, date, source, "percent"


def _premium_lines(found: Valuation) -> list[Line]:
    request, quoted, steps = found.request, found.quoted, []
    if found.correction:
        about = f"For discounting over {counted(request.ahead, 'year')} (Cooper, 1996)."
        steps.append(_rate("Cooper's correction", found.correction, about))
    if found.adjustment and (over := found.measured):
        about = f"It was measured over {over.value:.2%} ({over.name}), not {found.rate.value:.2%}."
        steps.append(_rate("Adjustment to this risk-free rate", found.adjustment, about, over.date))
    name = "Equity premium" if request.premium is not None else f"Equity premium, {request.basis}"
    if not steps:
        return [_rate(name, found.premium.value, quoted.source, quoted.date)]
    measured = _rate(f"{name}, as measured", found.as_measured.value, quoted.source, quoted.date)
    return [
        measured,
        *steps,
        _rate(name, found.premium.value, f"The sum of those {len(steps) + 1} lines."),
    ]


def _beta_lines(found: Valuation) -> list[Line]:
    request, beta = found.request, found.request.equity_beta
    if request.asset_beta is None:
        return [
            ("Beta", beta, "", "That of the market." if request.beta is None else _TYPED, "number")
        ]
    return [
        ("Asset beta", request.asset_beta, "", _TYPED, "number"),
        _rate("Debt to equity", request.fraction("debt"), _TYPED),
        _rate("Tax rate", request.fraction("tax"), _TYPED),
        (
            "Beta",
            beta,
            "",
            "Asset beta × (1 + (1 − tax) × debt to equity) (Hamada, 1972).",
            "number",
        ),
    ]


def _added_lines(found: Valuation) -> list[Line]:
    request, country, lines = found.request, found.country, []
    if country.name or request.country_premium is not None:
        name, date = (
            f"Country premium, {country.name}",
            day_name(country.dated) if country.dated else "",
        )
        lines.append(_rate(name.removesuffix(", "), country.value, country.source, date))
    if request.extra_premium is not None:
        name = f"Extra premium, {(request.extra_name or '').strip()}"
        lines.append(_rate(name.removesuffix(", "), found.extra, _TYPED))
    return lines


def cost_name(found: Valuation) -> str:
    """Return what the last line is called."""
    if found.request.home_inflation is None:
        return "Cost of equity"
    return f"Cost of equity in {(found.request.currency or '').strip() or 'the other currency'}"


def _lines(found: Valuation) -> list[Line]:
    request, rate, added = found.request, found.rate, _added_lines(found)
    date = day_name(day) if (day := found.known.day if found.known else request.day) else ""
    summed = f"The risk-free rate + beta × premium{' + the premiums after it' if added else ''}."
    lines = [
        _rate("Risk-free rate", rate.value, f"{rate.name}. {rate.source}", rate.date),
        *_premium_lines(found),
        *_beta_lines(found),
        _rate("Beta × premium", request.equity_beta * found.premium.value, ""),
        *added,
    ]
    if request.home_inflation is None:
        return [*lines, _rate("Cost of equity", found.cost.value, summed, date)]
    formula = "(1 + cost) × (1 + its inflation) / (1 + home inflation) − 1."
    return [
        *lines,
        _rate("Cost of equity before conversion", found.at_home(found.premium.value), summed),
        _rate("Home inflation", request.fraction("home_inflation"), _TYPED),
        _rate("The other currency's inflation", request.fraction("foreign_inflation"), _TYPED),
        _rate(cost_name(found), found.cost.value, formula, date),
    ]


def _chart(found: Valuation) -> Series:
    scaled = found.request.equity_beta * found.premium.value
    steps = [Step("Risk-free rate", found.rate.value), Step("Beta × premium", scaled)]
    steps += [Step(name.partition(",")[0], value) for name, value, *_ in _added_lines(found)]
    if found.request.home_inflation is not None:
        steps.append(Step("Inflation gap", found.cost.value - found.at_home(found.premium.value)))
    steps.append(Step("Cost of equity", found.cost.value, is_total=True))
    return waterfall.chart("How it adds up", "Cost of equity", steps)


def _sensitivity(found: Valuation) -> Table:
    premiums = [found.premium.value + step for step in PREMIUM_STEPS]
    betas = [found.request.equity_beta + step for step in BETA_STEPS]
    return Table(
        title=f"{cost_name(found)}, by beta and premium",
        note="The middle cell is the figure above.",
        columns=[
            Column(label="Beta", extra_digits=-1),
            *Column.each("percent", *(f"At {premium:.2%}" for premium in premiums)),
        ],
        rows=[
            [f"{b:.2f}", *(found.converted(found.at_home(p, b)) for p in premiums)] for b in betas
        ],
    )


def build_up(found: Valuation) -> Findings:
    """Return the lines, their chart and the table of sensitivity."""
    lines = _lines(found)
    table = Table(
        title="The build-up",
        note="Lines are rounded, and their sums are not.",
        columns=[
            Column.text("Line"),
            Column(label="Value", unit="row"),
            Column.dates("Date"),
            Column.text("Source"),
        ],
        rows=[list(line[:4]) for line in lines],
        row_units=[line[4] for line in lines],
    )
    tables = {"build_up": table, "sensitivity": _sensitivity(found)}
    return Findings(tables=tables, series={"build_up_chart": _chart(found)})
