"""This module defines a vendor's entry. Its lists are text, with commas between the items.

A name is a whole heading, whatever its case and punctuation. A phrase is some words of a heading,
in lower case and without accents: `a/b` is either word, `[a]` an optional one, `*` any ending, `_`
an optional space, `s?` an optional letter and `$` the heading's end. Capitals stand for `TERMS`.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

# What a heading can mean: a role, and the unit that it implies. Earlier meanings are tried first,
# and preferred within their role. "period" and "yield" leave the scale to the values.
MEANINGS = {
    "excess return": ("excess", None),
    "price return": ("capital_gain", None),
    "bill return": ("bills", "period"),
    "risk-free rate": ("bills", None),
    "bill yield": ("bills", "yield"),
    "bills": ("bills", None),
    "interest rate": ("bills", "yield"),
    "next gross bond return": ("bonds", "gross-ahead"),
    "bond return": ("bonds", "period"),
    "bond yield": ("bonds", "yield"),
    "bonds": ("bonds", None),
    "inflation": ("inflation", None),
    "dividend-price ratio": ("ratio", None),
    "price-dividend ratio": ("ratio", "inverse"),
    "yield": ("ratio", None),
    "total-return index": ("total_index", None),
    "total return": ("return", None),
    "return": ("return", None),  # which may or may not include dividends
    "twelve-month dividends": ("dividends", "annual"),
    "dividends": ("dividends", None),
    "dividends paid": ("dividends", "period"),
    "price": ("price", None),
}
TERMS = {
    "RETURN": r"ret(urn)?s?",
    "DIVIDEND": r"div(idend)?s?",
    "DIVIDENDO": r"div(idend[eo]?)?[sn]?",  # in German, French and Spanish too
    "PAYOUT": r"(div(idend)?|distribution)s?",
    "BILL": r"t?bills?",
    "MONTHS": r"m(o|onths?)?",
    "YEAR": r"y(ea)?r?",
    "ISSUER": r"(interest|government|bond)( (interest|government|bond))*",
    "ADJUSTED": r"(?<!seasonally )(?<!split )(?<!risk )adjusted",
    "DIGIT": r"\d",
    "WORD": r"\w+",
    "SEVERAL": r"\w+( \w+)*",
}


@dataclass(frozen=True)
class Vendor:
    """A Vendor declares the headings, missing-value codes and advice for one source's files."""

    name: str
    example: Mapping[str, str | None]  # a header after its date, with the role of each heading
    # A meaning, a rank and names. Of two columns with one meaning, the lower rank is used, and
    # within a rank the earlier name.
    names: Sequence[tuple[str, int, str]] = ()
    phrases: Mapping[str, str] = field(default_factory=dict)  # by meaning
    titles: Mapping[str, str] = field(default_factory=dict)  # phrases over a table, by meaning
    last_resorts: str = ""  # names that count only where no other column claims their role
    added_shares: str = ""  # names of split factors that are the ratio less one
    logs: str = ""  # names of logarithms that do not say so
    total_return_tickers: str = ""  # names that turn a "Close" beside them into such an index
    unrelated: str = ""  # phrases that rule out every role, whatever else the heading says
    predictors: Mapping[str, str] = field(default_factory=dict)  # phrases without their spaces
    hindsight: str = ""  # names of predictors that were built with the whole sample
    dates: str = ""  # phrases that head the dates
    values: str = ""  # names that leave it to the file's name to say what the series is
    summary_rows: str = ""  # how the labels of rows that are no observations start
    opening_prices: str = ""  # text in annual dividends' heading if the price opens the year
    decimal_point: str = ""  # headings, as written, of tables in which 1.234 is never a thousand
    long_short: str = ""  # phrases in the title of a table of long/short portfolios
    missing_texts: str = ""
    missing_numbers: tuple[float, ...] = ()
    missing_returns: tuple[float, ...] = ()  # codes that are missing only among decimal returns
    signs: str = ""  # names and titles that mark its files, so that the advice is the right one
    advice: str = ""  # what to export, for someone who brought prices without dividends
    advises_dividends_column: bool = False  # the advice is no help if that column came empty
