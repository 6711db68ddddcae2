"""Each function here reads one published set, or raises InputError if the file is not that set.

A frame has a sorted index of text, and holds rates as decimals a year and NaN for what is missing.
An error is one sentence about the file, to which the caller adds the publisher and the way round.
"""

from data.origins.layouts.damodaran import damodaran_countries, damodaran_monthly, damodaran_yearly
from data.origins.layouts.federal_reserve import fred, survey
from data.origins.layouts.panels import french, jst
from data.origins.layouts.us_history import goyal_welch, shiller

__all__ = [
    "damodaran_countries",
    "damodaran_monthly",
    "damodaran_yearly",
    "fred",
    "french",
    "goyal_welch",
    "jst",
    "shiller",
    "survey",
]
