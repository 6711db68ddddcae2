"""This module generates one input for the reader or the link parser."""

from dataclasses import dataclass
from random import Random
from typing import Any
from urllib.parse import urlencode

from data.files import File
from data.origins import catalogue
from data.predictors import STANDARD
from service.contract.analysis import Analysis
from service.contract.requests import Request
from service.running import registry
from validation.fuzzing import tables, values
from validation.fuzzing.files import files

# Options that only set how long the work takes.
EFFORT = ("draws", "iterations", "repetitions", "starts", "null_draws")
_DATA = (*catalogue.BUNDLED, "crsp,us-bills", "shiller,us-bills", "sp500,shiller", "crsp,crsp")
_ODD_DATA = ("us-bills", "sp500@", "sp500@../x", "sp500,", "0" * 32, ",".join(["crsp"] * 21))
_NAMES = (*STANDARD, "dp,dp", "ep,de,dp", "tbl,lty,tms", "UK", "US", "S1", "Table 2")


@dataclass(frozen=True)
class Upload:
    """An Upload is a set of files, with the analysis and options to run on them."""

    files: tuple[File, ...]
    analysis: str
    options: dict[str, str]
    answers: int  # seeds the replies to the reader's questions


@dataclass(frozen=True)
class Link:
    """A Link is an address, which may be malformed."""

    address: str


def bounds(model: type[Request], name: str) -> list[Any]:
    """Return the lower and upper limits that a request's field declares."""
    rules = model.model_fields[name].metadata
    return [getattr(rule, side) for side in ("ge", "le") for rule in rules if hasattr(rule, side)]


def _value(rng: Random, model: type[Request], name: str, hostile: float) -> str:
    if rng.random() < hostile:
        return rng.choice(_ODD_DATA if name == "data" and rng.random() < 0.5 else values.ANY)
    if choices := model.choices(name):
        return rng.choice(list(choices))
    if ends := bounds(model, name):
        low, high = ends[0], ends[-1] if len(ends) > 1 else 10**30
        inside = low + (high - low) * rng.random() ** rng.choice((1, 4))
        whole = "int" in str(model.model_fields[name].annotation)
        return str(rng.choice((low, high, low + 1, 0, int(inside) if whole else inside)))
    if name in ("start", "end", "break_after", "forecasts_from"):
        return rng.choice((rng.choice(values.DATES), *map(str, rng.sample(range(1925, 2025), 3))))
    if name.endswith("_column"):
        return rng.choice((*values.HEADINGS, *["none"] * 20))
    return rng.choice({"data": _DATA, "encoding": values.ENCODINGS}.get(name, _NAMES))


def _options(rng: Random, analysis: Analysis[Any], hostile: float) -> dict[str, str]:
    model = analysis.request
    own = [name for name in model.model_fields if name not in Request.model_fields]
    names = rng.sample(own, min(len(own), rng.randrange(5)))
    names += rng.sample(list(Request.model_fields), rng.choice((0, 0, 0, 0, 0, 1, 1, 3)))
    names += [name for name in ("start", "end", "frequency", "benchmark") if rng.random() < 0.12]
    return {name: _value(rng, model, name, hostile) for name in names}


def upload(rng: Random) -> Upload:
    """Generate files that may be damaged, to test the reader."""
    foreground = [a for a in registry.every() if not a.background and a.page != "/replication"]
    analysis = rng.choice([registry.find("data")] * 20 + [registry.find("mle")] * 4 + foreground)
    options = _options(rng, analysis, 0.1) if rng.random() < 0.35 else {}
    return Upload(files(rng), analysis.name, options, rng.getrandbits(32))


def figures(rng: Random) -> Upload:
    """Generate a readable file with odd figures, to test the estimators."""
    analysis = rng.choice([a for a in registry.every() if a.page != "/replication"])
    options = _options(rng, analysis, 0) if rng.random() < 0.3 else {}
    content = "\n".join(map(",".join, tables.odd_figures(rng))).encode()
    return Upload((File("figures.csv", content),), analysis.name, options, rng.getrandbits(32))


def link(rng: Random) -> Link:
    """Generate a link with random and sometimes invalid options."""
    analysis = rng.choice(registry.every())
    hostile = rng.choice((0, 0, 0.2, 0.7))
    options = {"run": analysis.name, "data": _value(rng, Request, "data", hostile / 2)}
    options |= _options(rng, analysis, hostile)
    if rng.random() < 0.2:  # a window that is barely long enough
        first = rng.randrange(1930, 2005)
        options |= {"start": str(first), "end": str(first + rng.choice((1, 2, 10, 14, 15, 21, 31)))}
    query = urlencode(options, errors="surrogatepass")
    if rng.random() < 0.2:  # as typed
        query = "&".join(f"{name}={value}" for name, value in options.items())
    host = rng.choice(("", "https://example.test", "http://[::1]:8050/prefix"))
    address = f"{host}{analysis.page}?{query}"
    if rng.random() < 0.1:
        at = rng.randrange(len(address))
        address = address[:at] + rng.choice(values.ANY) + address[at + rng.randrange(3) :]
    return Link(address)
