"""This module lists the bundled sets. Links name a vintage, so its file never changes."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from data.errors import InputError, listed, quoted
from data.files import File
from data.origins import published
from data.origins.sources import Source
from data.periods import Frequency, months_of
from data.resampling import coarsen

_FOLDER = Path(__file__).parents[1] / "bundled"
DEFAULT = "sp500"


@dataclass(frozen=True)
class Vintage:
    """A Vintage is one fixed release of a bundled set."""

    title: str
    credit: str


@dataclass(frozen=True)
class Bundled:
    """A bundled set ships with Premia, in one or more vintages."""

    vintages: dict[str, Vintage]  # oldest first
    description: str
    name: str = ""  # where the title is too long

    @property
    def latest(self) -> str:
        """Return the name of the newest vintage."""
        return list(self.vintages)[-1]

    @property
    def title(self) -> str:
        """Return the title of the newest vintage."""
        return self.vintages[self.latest].title


BUNDLED = {
    "sp500": Bundled(
        {
            "2018-11": Vintage(
                "S&P 500 at month end, 1950–2018", "Yahoo Finance, Robert Shiller, Kenneth French"
            ),
            "2023-03": Vintage(
                "S&P 500 at month end, 1950–2023",
                "Yahoo Finance, benchstreet, Robert Shiller, Kenneth French, FRED-MD",
            ),
        },
        "To March 2023. Dividends, earnings, consumer prices and the long rate compiled by Robert "
        "Shiller. To November 2018, closes from Yahoo Finance, bills from Kenneth French and "
        "Moody's Aaa and Baa yields; then closes from benchstreet and bills from FRED-MD.",
        "S&P 500, from 1950",
    ),
    "damodaran": Bundled(
        {"2025": Vintage("Damodaran's yearly returns, 1928–2025", "Aswath Damodaran")},
        "Stocks, bills and ten-year bonds, compiled by Aswath Damodaran. It has no dividends, so "
        "it gives the historical premium, but not the methods that need a dividend-price ratio.",
        "Damodaran, from 1928",
    ),
    "shiller": Bundled(
        {"2023-03": Vintage("Shiller's S&P Composite, 1871–2023", "Robert Shiller")},
        "The longest history, compiled by Robert Shiller. It has bond returns and no bills. Its "
        "prices are monthly averages, which smooths returns and can look like predictability.",
        "Shiller, from 1871",
    ),
    "crsp": Bundled(
        {
            "2002-12": Vintage(
                "CRSP value-weighted, 1931–2002", "CRSP, through Stock and Watson (2007)"
            )
        },
        "Excess returns and the dividend-price ratio from the Center for Research in Security "
        "Prices, as published with Stock and Watson's Introduction to Econometrics.",
        "CRSP, 1931–2002",
    ),
    "simulated": Bundled(
        {"1": Vintage("Simulated data, true premium 0.322% a month", "simulated by Premia")},
        "Not a real market: 707 months drawn from Avdis and Wachter's postwar estimates. The "
        "truth is known, so you can see how close each method comes.",
        "Simulated",
    ),
}
_BILLS = Bundled({"2018-11": Vintage("US one-month bills, 1926–2018", "Kenneth French")}, "")
_ALL = BUNDLED | {"us-bills": _BILLS}


def is_bundled(reference: str) -> bool:
    """Return whether a reference such as `sp500@2018-11` names a bundled set."""
    return reference.partition("@")[0] in _ALL and not published.set_of(reference)


def is_public(reference: str) -> bool:
    """Return whether a reference names a bundled or a published set, and so is no secret."""
    return is_bundled(reference) or bool(published.set_of(reference))


@cache
def bundled(reference: str) -> Source:
    """Load a bundled set: `sp500` is its latest vintage, and `sp500@2018-11` an earlier one."""
    name, _, vintage = reference.partition("@")
    entry = _ALL[name]
    vintage = vintage or entry.latest
    if vintage not in entry.vintages:
        raise InputError(
            f"This release has no vintage {quoted(vintage)} of {name}, only "
            f"{listed(entry.vintages)}. Upgrade Premia, or pick the data again.",
            "data",
            {name: entry.title},
        )
    file = File(f"{name}.csv", (_FOLDER / f"{name}-{vintage}.csv").read_bytes())
    about = entry.vintages[vintage]
    return Source(
        f"{name}@{vintage}", about.title, (file,), about.credit, simulated=name == "simulated"
    )


@cache
def us_bills(frequency: Frequency) -> pd.Series:
    """Return US bills' simple returns. Links do not name this vintage, so it must not change."""
    table = pd.read_csv(_FOLDER / "us-bills-2018-11.csv", index_col="date")
    logs = np.log1p(table["bill_return"]).rename(lambda label: months_of(label)[0])
    return np.expm1(coarsen(logs, Frequency.monthly, frequency, "sum"))
