"""BibTeX for a page's methods, its data's compilers and Premia."""

from dataclasses import dataclass

from data.downloads import PUBLISHED
from service.documents.contents import Contents
from service.host import settings


@dataclass(frozen=True)
class _Work:
    kind: str
    author: str
    title: str
    fields: dict[str, str]

    def entry(self, key: str) -> str:
        # The inner braces keep a style from lowering a title's proper names.
        fields = {"author": self.author, "title": f"{{{self.title}}}"} | self.fields
        lines = "".join(f"  {name} = {{{text}}},\n" for name, text in fields.items())
        return f"@{self.kind}{{{key},\n{lines}}}\n"


def _article(author: str, title: str, journal: str, place: tuple[int, int, str]) -> _Work:
    year, volume, pages = place
    fields = {"journal": journal, "year": str(year), "volume": str(volume), "pages": pages}
    return _Work("article", author, title, fields)


def _draft(author: str, title: str, year: int, note: str) -> _Work:
    return _Work("unpublished", author, title, {"year": str(year), "note": note})


def _online(author: str, title: str, address: str) -> _Work:
    return _Work("misc", author, title, {"howpublished": "Data set", "url": address})


_RFS = "Review of Financial Studies"
# Where a method follows a working paper's equations and tables, that version is the one cited.
_WORKS = {
    "avdis2016": _draft(
        "Avdis, Efstathios and Wachter, Jessica A.",
        "Maximum Likelihood Estimation of the Equity Premium",
        2016,
        "Working paper, December 30, 2016",
    ),
    "binsbergen2009": _draft(
        "van Binsbergen, Jules H. and Koijen, Ralph S. J.",
        "Predictive Regressions: A Present-Value Approach",
        2009,
        "Network for Studies on Pensions, Aging and Retirement, Discussion Paper 2008-029, "
        "revised January 2009",
    ),
    "binsbergen2010": _article(
        "van Binsbergen, Jules H. and Koijen, Ralph S. J.",
        "Predictive Regressions: A Present-Value Approach",
        "The Journal of Finance",
        (2010, 65, "1439--1471"),
    ),
    "lux2019": _Work(
        "mastersthesis",
        "Lux, Yannik",
        "Predictability of Stock Returns: An Application of Present-Value State-Space Models to "
        "the German Stock Market",
        {"school": "BI Norwegian Business School", "address": "Oslo", "year": "2019"},
    ),
    "pettenuzzo2008": _draft(
        "Pettenuzzo, Davide and Timmermann, Allan G. and Valkanov, Rossen I.",
        "Return Predictability under Equilibrium Constraints on the Equity Premium",
        2008,
        "Working paper, October 2008",
    ),
    "hjalmarsson2018": _draft(
        r"Hjalmarsson, Erik and Kiss, Tam{\'a}s",
        "Testing Return Predictability with the Dividend-Growth Equation: An Anatomy of the Dog",
        2018,
        "Working paper, University of Gothenburg, October 23, 2018",
    ),
    "cochrane2008": _article(
        "Cochrane, J. H.",
        "The Dog That Did Not Bark: A Defense of Return Predictability",
        _RFS,
        (2008, 21, "1533--1575"),
    ),
    "kostakis2015": _article(
        "Kostakis, A. and Magdalinos, T. and Stamatogiannis, M. P.",
        "Robust Econometric Inference for Stock Return Predictability",
        _RFS,
        (2015, 28, "1506--1553"),
    ),
    "campbell2006": _article(
        "Campbell, J. Y. and Yogo, M.",
        "Efficient Tests of Stock Return Predictability",
        "Journal of Financial Economics",
        (2006, 81, "27--60"),
    ),
    "stambaugh1999": _article(
        "Stambaugh, R. F.",
        "Predictive Regressions",
        "Journal of Financial Economics",
        (1999, 54, "375--421"),
    ),
    "amihud2004": _article(
        "Amihud, Y. and Hurvich, C. M.",
        "Predictive Regressions: A Reduced-Bias Estimation Method",
        "Journal of Financial and Quantitative Analysis",
        (2004, 39, "813--841"),
    ),
    "hodrick1992": _article(
        "Hodrick, Robert J.",
        "Dividend Yields and Expected Stock Returns: Alternative Procedures for Inference and "
        "Measurement",
        _RFS,
        (1992, 5, "357--386"),
    ),
    "fama2002": _article(
        "Fama, E. F. and French, K. R.",
        "The Equity Premium",
        "The Journal of Finance",
        (2002, 57, "637--659"),
    ),
    "bollerslev1986": _article(
        "Bollerslev, T.",
        "Generalized Autoregressive Conditional Heteroskedasticity",
        "Journal of Econometrics",
        (1986, 31, "307--327"),
    ),
    "campbell2008": _article(
        "Campbell, J. Y. and Thompson, S. B.",
        "Predicting Excess Stock Returns Out of Sample: Can Anything Beat the Historical Average?",
        _RFS,
        (2008, 21, "1509--1531"),
    ),
    "diebold1995": _article(
        "Diebold, Francis X. and Mariano, Roberto S.",
        "Comparing Predictive Accuracy",
        r"Journal of Business \& Economic Statistics",
        (1995, 13, "253--263"),
    ),
    "clark2007": _article(
        "Clark, Todd E. and West, Kenneth D.",
        "Approximately Normal Tests for Equal Predictive Accuracy in Nested Models",
        "Journal of Econometrics",
        (2007, 138, "291--311"),
    ),
    "welch2008": _article(
        "Welch, Ivo and Goyal, Amit",
        "A Comprehensive Look at the Empirical Performance of Equity Premium Prediction",
        _RFS,
        (2008, 21, "1455--1508"),
    ),
    "jorda2019": _article(
        r"Jord{\`a}, {\`O}scar and Knoll, Katharina and Kuvshinov, Dmitry and "
        "Schularick, Moritz and Taylor, Alan M.",
        "The Rate of Return on Everything, 1870--2015",
        "The Quarterly Journal of Economics",
        (2019, 134, "1225--1298"),
    ),
    "stock2007": _Work(
        "book",
        "Stock, J. H. and Watson, M. W.",
        "Introduction to Econometrics",
        {"edition": "Second", "publisher": "Addison Wesley", "address": "Boston", "year": "2007"},
    ),
    "shiller-data": _online(
        "Shiller, Robert", "US stock prices, dividends and earnings", PUBLISHED["shiller"].by_hand
    ),
    "french-data": _online("French, Kenneth", "Data Library", PUBLISHED["french"].by_hand),
    "yahoo-data": _Work(
        "misc",
        "{Yahoo Finance}",
        r"S\&P 500 daily closes, 1950--2018",
        {"howpublished": "Data set, as redistributed by OpenIntro"},
    ),
    "crsp-data": _Work(
        "misc",
        "{Center for Research in Security Prices}",
        "Value-weighted index: excess returns and dividend yield",
        {"howpublished": "Data set, as published with Stock and Watson (2007)"},
    ),
}

_KALMAN = ("binsbergen2009", "binsbergen2010", "lux2019")
_TESTS = ("cochrane2008", "hjalmarsson2018", "kostakis2015")
_FORECASTERS = ("avdis2016", *_KALMAN, "pettenuzzo2008")
_FORECAST_TESTS = ("campbell2008", "diebold1995", "clark2007")
_EVERY_METHOD = (*_FORECASTERS, *_TESTS)  # for a page that compares them
_BY_PAGE = {
    "/data": (),
    "/mle": ("avdis2016", "fama2002", "bollerslev1986", "diebold1995"),
    "/kalman": _KALMAN,
    "/bayes": ("pettenuzzo2008", "campbell2008", "clark2007"),
    "/cochrane": (*_TESTS, "campbell2006", "stambaugh1999", "amihud2004", "hodrick1992"),
    "/forecasts": (*_FORECASTERS, *_FORECAST_TESTS, "welch2008"),
}
# By a name in a source's credit, which is always ours and never a user's text.
_BY_CREDIT = {
    "Yahoo": "yahoo-data",
    "Shiller": "shiller-data",
    "French": "french-data",
    "CRSP": "crsp-data",
    "Watson": "stock2007",
    "Goyal": "welch2008",
    "Schularick": "jorda2019",
}

# BibTeX counts a brace even after a backslash, so braces are spelled out.
_ESCAPES = str.maketrans(
    {character: "\\" + character for character in "&%$#_"}
    | {"{": r"\textbraceleft{}", "}": r"\textbraceright{}", "\\": r"\textbackslash{}"}
    | {"~": r"\textasciitilde{}", "^": r"\textasciicircum{}", "–": "--", "@": "{@}"}
)


def bibtex(contents: Contents) -> str:
    credited = " ".join(source.credit for source in contents.sources)
    keys = [*_BY_PAGE.get(contents.main.page, _EVERY_METHOD)]
    keys += [key for name, key in _BY_CREDIT.items() if name in credited]
    # In a field and not a comment, where BibTeX would take a vintage's @ for an entry.
    facts = ". ".join(f"{label}: {text}" for label, text in contents.facts()).translate(_ESCAPES)
    premia = _Work(
        "misc",
        "{The Premia authors}",
        "Premia",
        {"howpublished": f"Software, version {settings.version()}", "annote": facts},
    )
    entries = [_WORKS[key].entry(key) for key in dict.fromkeys(keys)]
    if not all(source.credit for source in contents.sources):
        entries.insert(0, "% Premia does not know who compiled the uploaded data: cite them too.\n")
    return "\n".join([*entries, premia.entry("premia")])
