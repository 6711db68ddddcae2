"""The printed figures of papers that have no page of their own."""

from service.replicating.figures import Estimates, Exhibit, Figure, Paper

SUM_OF_PARTS = Paper("parts", "Ferreira and Santa-Clara", "Ferreira and Santa-Clara", {})
DAMODARAN = Paper("damodaran", "Damodaran", "Damodaran", {})
FAMA_FRENCH = Paper("fama_french", "Fama and French", "Fama and French", {})
LETTAU = Paper("lettau", "Lettau and Van Nieuwerburgh", "Lettau and Van Nieuwerburgh", {})
SHILLER = Paper("shiller", "Shiller", "Shiller", {})

PARTS = Estimates(
    "r2",
    "2011",
    "the sum of the parts, out of sample",
    (
        Figure("monthly", "Monthly R² (%)", "1.3", 100),
        Figure("annual", "Annual R² (%)", "13.4", 100),
    ),
    "Of the log total return from 1948, against its mean since 1927-12 (annual: 1928). The race "
    "scores excess returns, so its figures differ.",
    data="Goyal and Welch's S&P 500",
    start="1927-12",
    end="2007-12",
    analysis="forecasts",
    options={"tab": "record"},
)
PARTS_FIRST_YEAR = 1948

# By year: the index, its trailing cash flow, growth and the bond yield in percent, and the premium.
_IMPLIED = {
    "1979, from dividends": ("107.94", "5.969082", "11.6994", "10.33", "6.45"),
    "1990, from cash flows": ("330.22", "12.350228", "7.19", "8.07", "3.89"),
    "2018, from cash flows": ("2506.85", "136.65", "4.12", "2.68", "5.96"),
}
IMPLIED = Exhibit(
    "implied",
    "histimpl.xls",
    "the implied premium",
    tuple(Figure(year, f"{year} (%)", row[-1], 100) for year, row in _IMPLIED.items()),
    "These years follow his stated formula. Many others in the file do not, by up to 3.3 points.",
    inputs={
        f"{year}.{name}": printed
        for year, row in _IMPLIED.items()
        for name, printed in zip(("price", "cash", "growth", "yield"), row, strict=False)
    },
)

HISTORICAL = Exhibit(
    "historical",
    "histretSP.xls",
    "the historical premium",
    tuple(
        Figure(f"{basis}.{benchmark}", f"{basis.capitalize()}, over {benchmark} (%)", printed, 100)
        for benchmark, row in (("bills", ("8.44", "6.65")), ("bonds", ("7.03", "5.48")))
        for basis, printed in zip(("arithmetic", "geometric"), row, strict=True)
    ),
)
HISTORICAL_YEARS = ("1928", "2025")

GROWTH_MODELS = Estimates(
    "premium",
    "2002",
    "the premium from fundamentals",
    (
        Figure("dividends", "Dividend growth model (%)", "2.55", 100),
        Figure("earnings", "Earnings growth model (%)", "4.32", 100),
        Figure("price", "Average return (%)", "7.43", 100),
    ),
    "Simple and real. The paper's safe rate is commercial paper; over US bills, each figure is "
    "about 0.9 higher.",
    data="the S&P 500 and commercial paper",
    start="1951",
    end="2000",
    analysis="history",
    options={},
)

CAPE = Estimates(
    "cape",
    "ie_data.xls",
    "CAPE in June 2023",
    (Figure("cape", "CAPE", "29.94"), Figure("excess", "Excess CAPE yield (%)", "2.30", 100)),
    data="monthly average prices of the S&P 500",
    start="2023-06",
    end="2023-06",
    analysis="today",
    options={},
)

BREAKS = Estimates(
    "breaks",
    "2008",
    "the ratio's slope, net of breaks in its mean",
    (
        Figure("0", "No break", "0.094"),
        Figure("1", "One break, after 1991", "0.235"),
        Figure("2", "Two breaks, after 1954 and 1994", "0.455"),
    ),
    "Of next year's log total return. The figures come from a summary of the paper, and the dates "
    "are found afresh here.",
    data="CRSP",
    start="1928",
    end="2004",
    analysis="cochrane-breaks",
    options={"tab": "breaks", "returns": "nominal"},
)
