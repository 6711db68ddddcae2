"""BibTeX for a page's methods, its data's compilers and Premia."""

import re
import unicodedata
from pathlib import Path

from data.errors import listed
from data.origins import published
from data.origins.sources import Source
from engine.today.models import MODELS
from service.contract.releases import RELEASE
from service.documents.contents import Contents
from service.documents.latex import escaped
from service.running.runner import Task
from service.storage import vintages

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
        "clark2007",
        "welch2008",
        "romano2005",
    ),
    "/forecasts": (
        *_FORECASTERS,
        *_VALUATIONS,
        "rapach2010",
        "lettau2008",
        *_FORECAST_TESTS,
        "lazarus2018",
        "romano2005",
        "welch2008",
    ),
    "/today": (*_VALUATIONS, *_FORECASTERS),
}
_BY_SET = {
    "damodaran-monthly": "damodaran-implied",
    "damodaran-yearly": "damodaran-implied",
    "damodaran-countries": "damodaran-countries",
    "spf": "spf-data",
}
# By a name in a source's credit, which is always ours and never a user's text.
_BY_CREDIT = {
    "Yahoo": "yahoo-data",
    "benchstreet": "benchstreet-data",
    "FRED-MD": "mccracken2016",
    "Damodaran": "damodaran-implied",  # but see `_data_works`
    "Shiller": "shiller-data",
    "French": "french-data",
    "CRSP": "crsp-data",
    "Watson": "stock2007",
    "Goyal": "welch2008",
    "Schularick": "jorda2019",
}
_ACCENTS = {"`": "\u0300", "'": "\u0301"}  # TeX's, as combining marks

# The standard styles drop a `url` field, so addresses are in `howpublished`. A document may lack
# the package that sets them.
_PREAMBLE = r'@preamble{"\providecommand{\url}[1]{\texttt{\detokenize{#1}}}"}' + "\n"


def _field(text: str) -> str:
    """Escape a BibTeX field. Braces are spelled out, since BibTeX counts even escaped ones."""
    spelled = escaped(text).replace(r"\{", r"\textbraceleft{}").replace(r"\}", r"\textbraceright{}")
    return spelled.replace("@", "{@}")


def _valuation_works(task: Task) -> list[str]:
    """List the works behind the choices that one valuation makes."""
    request, report = task.inputs.request, task.run()
    names = [request.premium_from] if request.premium is None else []
    if names == ["today"]:
        voters = [name for name, model in MODELS.items() if model.vote != "none"]
        said = " ".join(str(row[-1]) for table in report.tables.values() for row in table.rows)
        names = ["world"] if "the world rule's figure" in said else voters
    if "bridge_model" in report.headline:
        names.append("implied")
    keys = [model.source.work for name in names if (model := MODELS.get(name)) and model.source]
    keys += ["cooper1996"] * (request.correction == "cooper")
    keys += ["hamada1972"] * (request.asset_beta is not None)
    sets = (vintages.contents(source)[0] for source in task.inputs.compared)
    return [*keys, *(_BY_SET[name] for name in sets if name in _BY_SET)]


def _method_works(contents: Contents) -> list[str]:
    if contents.main.page == "/valuation":
        return _valuation_works(contents.tasks[0])
    return [*_BY_PAGE.get(contents.main.page, _EVERY_METHOD)]


def _data_works(source: Source) -> list[str]:
    """List a source's compilers. Only the bundled set holds Damodaran's yearly returns."""
    if source.reference.startswith("damodaran@"):
        return ["damodaran-data"]
    if key := _BY_SET.get(published.set_of(source.reference) or ""):
        return [key]
    return [key for name, key in _BY_CREDIT.items() if name in source.credit]


def _reference(entry: str) -> str:
    """Word one of our BibTeX entries as plain text, with its authors' surnames."""
    entry = re.sub(r"\\([`'])(\w)", lambda m: m[2] + _ACCENTS[m[1]], entry).replace("--", "–")
    entry = unicodedata.normalize("NFC", re.sub(r"\\url|[{}\\]", "", entry))
    field = dict(re.findall(r"^  (\w+) = (.*),$", entry, re.M))
    authors = listed([name.partition(",")[0] for name in field["author"].split(" and ")])
    year = f" ({field['year']})" if "year" in field else ""
    venue = next(field[n] for n in ("journal", "booktitle", "note", "howpublished") if n in field)
    place = filter(None, (f"{venue} {field.get('volume', '')}".strip(), field.get("pages")))
    return f"{authors}{year}, “{field['title']}”, {', '.join(place)}."


def references(contents: Contents) -> list[str]:
    """Cite a page's methods in plain text, in alphabetical order."""
    return sorted({_reference(_WORKS[key]) for key in _method_works(contents)}, key=str.lower)


def bibtex(contents: Contents) -> str:
    """Write the entries for a page's methods, its data and Premia itself."""
    keys = _method_works(contents)
    keys += [key for source in contents.sources for key in _data_works(source)]
    # In a field and not a comment, where BibTeX would take a vintage's @ for an entry.
    facts = _field(". ".join(f"{label}: {text}" for label, text in contents.facts()))
    entries = [_WORKS[key] for key in dict.fromkeys(keys)]
    if any(r"\url" in entry for entry in entries):
        entries.insert(0, _PREAMBLE)
    if any(source.partly_credited or not source.credit for source in contents.sources):
        entries.insert(0, "% Premia does not know who compiled the uploaded data: cite them too.\n")
    return "\n".join([*entries, _PREMIA.format(RELEASE, contents.edition, facts)])
