"""The implied premium and the cost of equity, as sheets whose formulas are live."""

from typing import Any

from engine.cost_of_equity import cost_of_equity
from engine.today.implied import YEARS, implied_return
from service.analyses.today.exports import GROWTH_STEPS, RATE_STEPS
from service.analyses.valuation.exports import BETA_STEPS, PREMIUM_STEPS
from service.contract.report import Report

VALUATION_SHEET = "Cost of equity, live"
_WORKING = 24  # the row that solves the inputs; those of the grid follow


class _FormulaSheet:
    """A worksheet of inputs, in blue, and of formulas with their computed values."""

    def __init__(self, book: Any, name: str) -> None:
        self.cells = book.add_worksheet(name)
        self.cells.set_column(0, 0, 26)
        self.cells.set_column(1, 10, 13)
        self._book = book

    def put(
        self, cell: str, value: Any, formula: str = "", pattern: str = "0.00%", **style: Any
    ) -> None:
        look = self._book.add_format({"num_format": pattern} | style)
        if formula:
            self.cells.write_formula(cell, formula, look, value)
        else:
            self.cells.write(cell, value, look)

    def line(
        self, row: int, label: str, value: float, formula: str = "", pattern: str = "0.00%"
    ) -> None:
        self.put(f"A{row}", label)
        self.put(f"B{row}", value, formula, pattern, **({} if formula else {"font_color": "blue"}))

    def capm(self, row: int, report: Report, risk_free: str, premium: str) -> None:
        beta = report.request.get("beta", 1.0)
        country = report.request.get("country_premium", 0) / 100
        cost = cost_of_equity(report.number("risk_free"), report.number("premium"), beta, country)
        self.line(row, "Beta", beta, pattern="0.00")
        self.line(row + 1, "Country premium", country)
        self.line(row + 2, "Cost of equity", cost, f"={risk_free}+B{row}*{premium}+B{row + 1}")


def _solved(
    sheet: _FormulaSheet, row: int, figures: tuple[float, ...], growth: str, rate: str
) -> float:
    """Fill a row whose column I is the implied return, and return that value.

    Times (k - f), the pricing equation is a polynomial in 1/(1 + k), which IRR solves.
    """
    price, cash, g, f = figures
    sheet.put(f"A{row}", g, growth)
    sheet.put(f"B{row}", f, rate)
    flows = [
        (price, "=$B$2"),
        (-price * (1 + f) - cash * (1 + g), f"=-$B$2*(1+B{row})-$B$3*(1+A{row})"),
    ]
    flows += [
        (cash * (1 + g) ** t * (f - g), f"=$B$3*(1+A{row})^{t}*(B{row}-A{row})")
        for t in range(1, YEARS)
    ]
    for column, (value, formula) in zip("CDEFGH", flows, strict=True):
        sheet.put(f"{column}{row}", value, formula, "#,##0.00")
    found = float(implied_return(cash / price, g, f))
    guess = f"B{row}+$B$3/$B$2*(1+A{row})^5/(1+B{row})^4"
    sheet.put(f"I{row}", found, f"=IRR(C{row}:H{row},{guess})")
    return found


def _implied(book: Any, report: Report) -> None:
    sheet = _FormulaSheet(book, "Implied premium, live")
    price, cash, g, f = (report.number(name) for name in ("price", "cash", "growth", "risk_free"))
    k, base = report.number("expected_return"), _WORKING
    sheet.put("A1", "Change any blue figure", bold=True)
    sheet.line(2, "Price", price, pattern="#,##0.00")
    sheet.line(3, "Cash flow", cash, pattern="#,##0.00")
    sheet.line(4, "Growth for five years", g)
    sheet.line(5, "Risk-free rate", f)
    sheet.line(6, "Expected return", k, f"=I{base}")
    sheet.line(7, "Premium", k - f, "=B6-B5")
    sheet.capm(8, report, "B5", "B7")

    for cell, label in (("D1", "When"), ("E1", "Cash flow"), ("F1", "Present value")):
        sheet.put(cell, label, bold=True)
    for row, (when, flow, value) in enumerate(report.tables["cash_flows"].rows, 2):
        year = min(row - 1, YEARS)
        later = "*(1+B5)/(B6-B5)" if row - 1 > YEARS else ""
        sheet.put(f"D{row}", when)
        sheet.put(f"E{row}", flow, f"=B3*(1+B4)^{year}{later}", "#,##0.00")
        sheet.put(f"F{row}", value, f"=E{row}/(1+B6)^{year}", "#,##0.00")
    sheet.put("D8", "Sum")
    sheet.put("F8", price, "=SUM(F2:F7)", "#,##0.00")

    sheet.put("A12", "The premium, by growth (down) and risk-free rate (across)", bold=True)
    sheet.put(
        f"A{base - 1}", "Working: growth, rate, a polynomial's terms, and its root", bold=True
    )
    _solved(sheet, base, (price, cash, g, f), "=B4", "=B5")
    row = base
    for down, more in enumerate(GROWTH_STEPS, 14):
        sheet.put(f"A{down}", g + more, f"=B4{more:+g}", bold=True)
        for across, higher in zip("BCDEF", RATE_STEPS, strict=True):
            row += 1
            sheet.put(f"{across}13", f + higher, f"=B5{higher:+g}", bold=True)
            found = _solved(
                sheet, row, (price, cash, g + more, f + higher), f"=A{down}", f"={across}13"
            )
            sheet.put(f"{across}{down}", found - f - higher, f"=I{row}-B{row}")


def _consensus(book: Any, report: Report) -> None:
    sheet = _FormulaSheet(book, "Cost of equity, live")
    sheet.put("A1", "Change any blue figure", bold=True)
    sheet.line(2, "Risk-free rate", report.number("risk_free"))
    sheet.line(3, "Consensus premium", report.number("premium"))
    sheet.capm(4, report, "B2", "B3")
    for cell, name in (("C2", "risk_free"), ("C3", "premium")):
        if measure := report.measures.get(name):
            sheet.put(cell, ", ".join(filter(None, (measure.period, measure.basis))))


class _NamedSheet(_FormulaSheet):
    """A column of a Report's figures, whose formulas refer to one another by name."""

    def __init__(self, book: Any, name: str, report: Report) -> None:
        super().__init__(book, name)
        self.cells.set_column(0, 0, 44)
        self.cells.fit_to_pages(1, 1)
        self.put("A1", "Change any blue figure", bold=True)
        self.report, self.row = report, 1
        self.at: dict[str, str] = {}  # each figure's cell

    def add(self, name: str, label: str, formula: str = "", value: float | None = None) -> None:
        """Add a figure, which is the headline's of that name unless a value is given."""
        self.row += 1
        value = self.report.number(name) if value is None else value
        pattern = "0.000" if name.endswith("beta") else "0.00%"
        self.line(self.row, label, value, formula and "=" + formula.format_map(self.at), pattern)
        self.at[name] = f"$B${self.row}"

    def add_typed(self, name: str, label: str) -> None:
        """Add an option that was typed in percent."""
        self.add(name, label, value=self.report.request[name] / 100)

    def heading(self, text: str) -> None:
        self.row += 2
        self.put(f"A{self.row}", text, bold=True)


def _premium(sheet: _NamedSheet, adjusts: bool) -> None:
    report, shift = sheet.report, ""
    sheet.add("risk_free", "Risk-free rate")
    sheet.add("measured_premium", "Equity premium, as measured")
    if report.request["correction"] == "cooper":
        sheet.add("cooper_correction", "Cooper's correction")
        shift += "+{cooper_correction}"
    if adjusts:
        sheet.add("measured_risk_free", "The rate that it was measured over")
        gap = "{measured_risk_free}-{risk_free}"
        sheet.add("rate_adjustment", "Adjustment to this risk-free rate", gap)
        shift += "+{rate_adjustment}"
    sheet.add("premium", "Equity premium", "{measured_premium}" + shift)


def _cost(sheet: _NamedSheet) -> str:
    """Add the lines from beta on, and return the formula of the cost at any beta and premium."""
    request, number = sheet.report.request, sheet.report.number
    if "asset_beta" in request:
        sheet.add("asset_beta", "Asset beta", value=request["asset_beta"])
        sheet.add_typed("debt", "Debt to equity")
        sheet.add_typed("tax", "Tax rate")
    sheet.add("beta", "Beta", "{asset_beta}*(1+(1-{tax})*{debt})" * ("asset_beta" in request))
    sheet.add("scaled", "Beta × premium", "{beta}*{premium}", number("beta") * number("premium"))
    cost = "{risk_free}+{beta}*{premium}"
    for name, also in (("country_premium", "country"), ("extra_premium", "")):
        if name in request or also in request:
            sheet.add(name, name.replace("_", " ").capitalize())
            cost += f"+{{{name}}}"
    if "home_inflation" in request:
        sheet.add("before_conversion", "Cost of equity before conversion", cost)
        sheet.add_typed("home_inflation", "Home inflation")
        sheet.add_typed("foreign_inflation", "The other currency's inflation")
        cost = f"(1+{cost})*(1+{{foreign_inflation}})/(1+{{home_inflation}})-1"
    sheet.add("cost_of_equity", "Cost of equity", cost)
    return cost


def _range(sheet: _NamedSheet, cost: str) -> None:
    sheet.heading("The premium's 90% range")
    premium, low, high = sheet.report.estimate("premium")
    sheet.add("below", "Below the premium", value=premium - low)
    sheet.add("above", "Above the premium", value=high - premium)
    sheet.add("premium_low", "Equity premium, low", "{premium}-{below}")
    sheet.add("premium_high", "Equity premium, high", "{premium}+{above}")
    # A negative beta turns the range round.
    ends = ",".join(cost.replace("{premium}", end) for end in ("{premium_low}", "{premium_high}"))
    sheet.add("cost_of_equity_low", "Cost of equity, low", f"MIN({ends})")
    sheet.add("cost_of_equity_high", "Cost of equity, high", f"MAX({ends})")


def _bridge(sheet: _NamedSheet, adjusts: bool) -> None:
    """Add the bridge. A step that rests on a model is a number, moved only by the rate."""
    report = sheet.report
    sheet.heading("From our premium to theirs")
    sheet.add("their_premium", "Their premium")
    moved = f"({{risk_free}}-{report.number('risk_free')!r})"
    follows = {"bridge_risk_free": f"+{moved}"} | ({} if adjusts else {"bridge_model": f"-{moved}"})
    names = [name for name in report.headline if name.startswith("bridge_")]
    reached = "{premium}"
    for name, (label, value, _) in zip(names, report.tables["bridge"].rows[1:-1], strict=True):
        formula = f"{value!r}{follows[name]}" if name in follows else ""
        rest = f"{{their_premium}}-({reached})"
        sheet.add(name, str(label), rest if name == "bridge_unexplained" else formula)
        reached += f"+{{{name}}}"
    sheet.add("bridged", "Our premium, plus those steps", reached, report.number("their_premium"))


def _sensitivity(sheet: _NamedSheet, cost: str) -> None:
    sheet.heading("The cost of equity, by beta (down) and premium (across)")
    top, at, number = sheet.row + 1, sheet.at, sheet.report.number
    for column, step in zip("BCDEF", PREMIUM_STEPS, strict=True):
        sheet.put(
            f"{column}{top}", number("premium") + step, f"={at['premium']}{step:+g}", bold=True
        )
    rows = zip(BETA_STEPS, sheet.report.tables["sensitivity"].rows, strict=True)
    for row, (step, (_, *costs)) in enumerate(rows, top + 1):
        sheet.put(f"A{row}", number("beta") + step, f"={at['beta']}{step:+g}", "0.00", bold=True)
        for column, value in zip("BCDEF", costs, strict=True):
            cells = at | {"beta": f"$A{row}", "premium": f"{column}${top}"}
            sheet.put(f"{column}{row}", value, "=" + cost.format_map(cells))


def add_valuation(book: Any, report: Report) -> dict[str, str]:
    """Add a valuation's inputs and formulas, and return each figure's address by its name."""
    sheet = _NamedSheet(book, VALUATION_SHEET, report)
    adjusts = (
        "premium" not in report.request
        and report.headline["measured_risk_free"] is not None
        and "real_rate_nominal_premium" not in report.codes.values()
    )
    _premium(sheet, adjusts)
    cost = _cost(sheet)
    if report.headline["premium_low"] is not None:
        _range(sheet, cost)
    if "bridge" in report.tables:
        _bridge(sheet, adjusts)
    _sensitivity(sheet, cost)
    return {name: f"'{VALUATION_SHEET}'!{cell}" for name, cell in sheet.at.items()}


def add_live_sheet(book: Any, report: Report) -> None:
    """Add a sheet of formulas for the analyses that have one."""
    if report.request["analysis"] == "implied":
        _implied(book, report)
    elif report.request["analysis"] == "valuation":
        add_valuation(book, report)
    elif report.request["analysis"] == "today" and report.request["benchmark"] != "none":
        _consensus(book, report)
