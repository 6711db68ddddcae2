"""The sets that Premia can fetch from their publishers, and how their vintages are named."""

import datetime as dt
import os
import re
from dataclasses import dataclass
from urllib.parse import urlsplit

US = "us"  # the current US set, which Premia makes from several of the others
US_TITLE = "Current US data"
_VINTAGE = re.compile(r"[\w-]+@[\dQH-]+\.[0-9a-f]{6}", re.ASCII)


@dataclass(frozen=True)
class Published:
    """A published set can be downloaded from its publisher, or fetched `by_hand` from a page."""

    title: str
    publisher: str
    description: str
    setting: str  # the environment variable that replaces `address`
    address: str  # NAME or ID stands for the key of each of `files`; a folder takes the key
    files: dict[str, str]
    by_hand: str
    licence: str = ""
    is_data: bool = False  # it has stock returns, so it opens as a data set
    is_linked: bool = False  # the address is a page that links to the file
    may_be_old: bool = False  # its newest release may have ended years ago
    mid_year_key: str = ""  # tried first from July on; YY stands for the year

    @property
    def credit(self) -> str:
        """The publisher, with the licence if it asks to be named."""
        return ", ".join(filter(None, [self.publisher, self.licence]))

    @property
    def host(self) -> str:
        """The name of the server that a download would contact."""
        return urlsplit(self._address).hostname or ""

    @property
    def _address(self) -> str:
        return self.address and (os.environ.get(self.setting) or self.address)

    def _address_of(self, key: str) -> str:
        if self.address.endswith("/pc/"):
            return f"{self._address.rstrip('/')}/{key}"
        return self._address.replace("ID" if self.address.endswith("ID") else "NAME", key)

    def addresses(self) -> dict[str, list[str]]:
        """Return the addresses to try for each file, in order, by the file's name."""
        today = dt.date.today()
        is_mid_year = self.mid_year_key and today.month >= 7
        first = [self.mid_year_key.replace("YY", f"{today:%y}")] if is_mid_year else []
        return {name: [*map(self._address_of, [*first, key])] for key, name in self.files.items()}


def _fred(series: str, what: str, is_fetched: bool = True) -> Published:
    return Published(
        f"FRED's {series}",
        "FRED, Federal Reserve Bank of St. Louis",
        what,
        "PREMIA_FRED_URL",
        "https://fred.stlouisfed.org/graph/fredgraph.csv?id=ID" if is_fetched else "",
        {series: f"{series}.csv"},
        f"https://fred.stlouisfed.org/series/{series}",
    )


def _damodaran(what: str, description: str, path: str, mid_year_key: str = "") -> Published:
    return Published(
        f"Damodaran's {what}",
        "Aswath Damodaran",
        description,
        "PREMIA_DAMODARAN_URL",
        "https://pages.stern.nyu.edu/~adamodar/pc/",
        {path: path.rpartition("/")[2]},
        "https://pages.stern.nyu.edu/~adamodar/",
        may_be_old=path.startswith("datasets"),
        mid_year_key=mid_year_key,
    )


_FRENCH = "https://mba.tuck.dartmouth.edu/pages/faculty/ken.french"
_FRENCH_FILES = ("6_Portfolios_2x3", "6_Portfolios_2x3_Wout_Div", "F-F_Research_Data_Factors")
_PHILADELPHIA = "https://www.philadelphiafed.org"
PUBLISHED = {
    "goyal-welch": Published(
        "Goyal and Welch",
        "Amit Goyal and Ivo Welch",
        "The S&P 500 with the sixteen standard predictors, monthly, with returns from 1926.",
        "PREMIA_GOYAL_WELCH_URL",
        "https://docs.google.com/spreadsheets/d/1qwpl2R_DNujpU5YUkk8lacP1tTeMb9iJ/export"
        "?format=xlsx",
        {"PredictorData": "PredictorData.xlsx"},
        "https://sites.google.com/view/agoyal145",
        is_data=True,
    ),
    "shiller": Published(
        "Shiller's S&P Composite",
        "Robert Shiller",
        "Monthly average prices, dividends, earnings and bond returns, from 1871.",
        "PREMIA_SHILLER_URL",
        "https://shillerdata.com/",
        {"ie_data": "ie_data.xls"},
        "https://shillerdata.com/",
        is_data=True,
        is_linked=True,
    ),
    "damodaran-monthly": _damodaran(
        "monthly premiums",
        "His implied premium, with the S&P 500's close and the cash paid out, from 2008.",
        "implprem/ERPbymonth.xlsx",
    ),
    "DGS10": _fred("DGS10", "The ten-year Treasury yield, daily."),
    "TB3MS": _fred("TB3MS", "The three-month bill rate, monthly."),
    "BAA": _fred("BAA", "Moody's Baa corporate bond yield, monthly."),
    "CPIAUCNS": _fred("CPIAUCNS", "Consumer prices, monthly."),
    "GS10": _fred("GS10", "The ten-year Treasury yield's monthly average.", is_fetched=False),
    "CPIAUCSL": _fred("CPIAUCSL", "Consumer prices, seasonally adjusted.", is_fetched=False),
    "damodaran-yearly": _damodaran(
        "yearly premiums",
        "His implied premium at each year's end, from 1961.",
        "datasets/histimpl.xls",
    ),
    "damodaran-countries": _damodaran(
        "country premiums",
        "The premium that he adds for each country's risk.",
        "datasets/ctryprem.xlsx",
        "datasets/ctrypremJulyYY.xlsx",
    ),
    "spf": Published(
        "The Survey of Professional Forecasters",
        "Federal Reserve Bank of Philadelphia",
        "Forecasts of ten-year returns on stocks, bonds and bills, each year from 1992.",
        "PREMIA_SPF_URL",
        f"{_PHILADELPHIA}/-/media/FRBP/Assets/Surveys-And-Data/survey-of-professional-forecasters"
        "/historical-data/medianLevel.xlsx",
        {"medianLevel": "medianLevel.xlsx"},
        f"{_PHILADELPHIA}/surveys-and-data",
        may_be_old=True,
    ),
    "DGS20": _fred("DGS20", "The twenty-year Treasury yield, daily."),
    "DFII10": _fred("DFII10", "The ten-year inflation-indexed Treasury yield, daily."),
    "french": Published(
        "French's six portfolios",
        "Kenneth French",
        "US stocks by size and book-to-market, with and without dividends, and bills, from 1926.",
        "PREMIA_FRENCH_URL",
        f"{_FRENCH}/ftp/NAME_CSV.zip",
        {name: f"{name}_CSV.zip" for name in _FRENCH_FILES},
        f"{_FRENCH}/data_library.html",
        is_data=True,
    ),
    "jst": Published(
        "Jordà, Schularick and Taylor",
        "Jordà, Schularick and Taylor",
        "Annual returns of advanced economies, from 1870. Not for commercial use (CC BY-NC-SA).",
        "PREMIA_JST_URL",
        "https://www.macrohistory.net/app/download/9834512569/JSTdatasetR6.xlsx",
        {"JSTdataset": "JSTdataset.xlsx"},
        "https://www.macrohistory.net/database/",
        licence="CC BY-NC-SA 4.0",
        is_data=True,
        may_be_old=True,
    ),
}
GROUPS = {
    US: ("goyal-welch", "shiller", "damodaran-monthly", "DGS10", "TB3MS", "BAA", "CPIAUCNS"),
    "comparisons": ("damodaran-yearly", "damodaran-countries", "spf", "DGS20", "DFII10"),
}
KEPT_CURRENT = (*GROUPS[US], *GROUPS["comparisons"])
US_PARTS = (*GROUPS[US], "GS10", "CPIAUCSL")  # the last two serve only if they are added by hand


def set_of(reference: str) -> str | None:
    """Return the set that a reference such as `us` or `us@2026-10.3f9a1c` names, if it names one.

    A bare `shiller`, or one with a date alone, is the bundled set of that name.
    """
    name = reference.partition("@")[0]
    if name == "shiller" and not _VINTAGE.fullmatch(reference):
        return None
    return name if name == US or name in PUBLISHED else None


def title_of(name: str) -> str:
    """Return the title of a published set, or of the current US set."""
    return US_TITLE if name == US else PUBLISHED[name].title
