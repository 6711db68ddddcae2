"""The implied premium and the cost of equity, as sheets whose formulas are live."""

from typing import Any

from engine.cost_of_equity import cost_of_equity
from engine.today.implied import YEARS, implied_return
from service.analyses.today.exports import GROWTH_STEPS, RATE_STEPS
from service.contract.report import Report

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


def add_live_sheet(book: Any, report: Report) -> None:
    """Add a sheet of formulas for the analyses that have one."""
    if report.request["analysis"] == "implied":
        _implied(book, report)
    elif report.request["analysis"] == "today" and report.request["benchmark"] != "none":
        _consensus(book, report)
