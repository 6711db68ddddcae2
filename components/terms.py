"""Terms in the glossary get a `data-tip`, which `premia_shell.js` shows as a tooltip."""

import re
import tomllib
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from dash import html

from components.shell import aria, data

_ENTRIES = tomllib.loads(Path(__file__).with_name("glossary.toml").read_text(encoding="utf-8"))
GLOSSARY = {name: text for names, text in _ENTRIES.items() for name in names.split(" | ")}


def _spelled(name: str) -> str:
    """Return a term's pattern, in which a word may be capitalised but a symbol may not."""
    first = name[0]
    return (
        f"[{first}{first.upper()}]{re.escape(name[1:])}" if "a" <= first <= "z" else re.escape(name)
    )


_NAMES = "|".join(map(_spelled, sorted(GLOSSARY, key=len, reverse=True)))
# Quoted text is a user's, and means what they meant by it.
_TERM = re.compile(rf"“[^”]*”|(?<![\w-])({_NAMES})s?(?:(?=²)|(?![\w-]))")


def _meaning(term: str) -> str:
    return GLOSSARY.get(term) or GLOSSARY[term[0].lower() + term[1:]]


def meanings(texts: Iterable[str]) -> str:
    """Return a line of explanation for each glossary term in these texts."""
    found = {
        _meaning(match[1]): match[1] for text in texts for match in _TERM.finditer(text) if match[1]
    }
    return "\n".join(f"{term}: {meaning}" for meaning, term in found.items())


def explained(text: str, seen: set[str] | None = None) -> Any:
    """Add a tooltip to each term in the text, unless its meaning is in `seen` already."""
    seen = set() if seen is None else seen
    parts: list[Any] = []
    start = 0
    for match in _TERM.finditer(text):
        if match[1] and (meaning := _meaning(match[1])) not in seen:
            seen.add(meaning)
            term = html.Span(match[0], className="term", tabIndex=0, **data(tip=meaning))
            parts += [text[start : match.start()], term]
            start = match.end()
    return [*parts, text[start:]] if parts else text


def key(texts: Iterable[str], title: str) -> html.Button | None:
    """Build a button that explains a chart's terms, since its labels cannot take the focus."""
    lines = meanings(texts)
    label = aria(label=f"Terms in the chart: {title}")
    return html.Button("?", className="key", **data(tip=lines), **label) if lines else None
