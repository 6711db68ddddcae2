"""BibTeX for a page's methods, its data's compilers and Premia."""

import re
from pathlib import Path

from engine.today.models import MODELS
from service.contract.releases import RELEASE
from service.documents.contents import Contents
from service.documents.latex import escaped

_WORKS = {
    found[1]: found[0]
    for found in re.finditer(
        r"^@\w+\{(.+?),$.+?^\}\n",
        Path(__file__).with_name("works.bib").read_text("utf-8"),
        re.M | re.S,
    )
}
_PREMIA = """@misc{{premia,
  author = {{{{The Premia authors}}}},
  title = {{{{Premia}}}},
  howpublished = {{Software, version {}, edition {}}},
  annote = {{{}}},
}}
"""

_KALMAN = ("binsbergen2009", "binsbergen2010", "lux2019")
_TESTS = ("cochrane2008", "hjalmarsson2018", "kostakis2015")
_FORECASTERS = ("avdis2016", *_KALMAN, "pettenuzzo2008")
_FORECAST_TESTS = ("campbell2008", "diebold1995", "clark2007")
_VALUATIONS = tuple(model.source.work for model in MODELS.values() if model.source)
_EVERY_METHOD = (*_FORECASTERS, *_TESTS)  # for a page that compares them
_BY_PAGE = {
    "/data": (),
    "/history": ("fama2002", "blume1974", "jacquier2005", "cooper1996", "avdis2016"),
    "/mle": ("avdis2016", "fama2002", "bollerslev1986", "diebold1995"),
    "/kalman": _KALMAN,
    "/bayes": ("pettenuzzo2008", "campbell2008", "clark2007"),
    "/cochrane": (
        *_TESTS,
        "campbell2006",
        "yang2020",
        "lettau2008",
        "stambaugh1999",
        "amihud2004",
        "hodrick1992",
    ),
    "/forecasts": (
        *_FORECASTERS,
        *_VALUATIONS,
        "rapach2010",
        "lettau2008",
        *_FORECAST_TESTS,
        "lazarus2018",
        "welch2008",
    ),
    "/today": (*_VALUATIONS, *_FORECASTERS),
}
# By a name in a source's credit, which is always ours and never a user's text.
_BY_CREDIT = {
    "Yahoo": "yahoo-data",
    "benchstreet": "benchstreet-data",
    "FRED-MD": "mccracken2016",
    "Damodaran": "damodaran-data",
    "Shiller": "shiller-data",
    "French": "french-data",
    "CRSP": "crsp-data",
    "Watson": "stock2007",
    "Goyal": "welch2008",
    "Schularick": "jorda2019",
}

# The standard styles drop a `url` field, so addresses are in `howpublished`. A document may lack
# the package that sets them.
_PREAMBLE = r'@preamble{"\providecommand{\url}[1]{\texttt{\detokenize{#1}}}"}' + "\n"


def _field(text: str) -> str:
    """Escape a BibTeX field. Braces are spelled out, since BibTeX counts even escaped ones."""
    spelled = escaped(text).replace(r"\{", r"\textbraceleft{}").replace(r"\}", r"\textbraceright{}")
    return spelled.replace("@", "{@}")


def bibtex(contents: Contents) -> str:
    """Write the entries for a page's methods, its data and Premia itself."""
    credited = " ".join(source.credit for source in contents.sources)
    keys = [*_BY_PAGE.get(contents.main.page, _EVERY_METHOD)]
    keys += [key for name, key in _BY_CREDIT.items() if name in credited]
    # In a field and not a comment, where BibTeX would take a vintage's @ for an entry.
    facts = _field(". ".join(f"{label}: {text}" for label, text in contents.facts()))
    entries = [_WORKS[key] for key in dict.fromkeys(keys)]
    if any(r"\url" in entry for entry in entries):
        entries.insert(0, _PREAMBLE)
    if any(source.partly_credited or not source.credit for source in contents.sources):
        entries.insert(0, "% Premia does not know who compiled the uploaded data: cite them too.\n")
    return "\n".join([*entries, _PREMIA.format(RELEASE, contents.edition, facts)])
