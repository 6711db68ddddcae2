"""Tables as LaTeX. Users' text stays text."""

import re
import textwrap
import unicodedata
from collections.abc import Iterable
from itertools import chain

from anyascii import anyascii

from service.contract.formatting import Display
from service.contract.report import Table
from service.documents.spelling import greek_name
from service.documents.text import grid, without_controls

_SYMBOLS = (
    "×times ±pm √surd ≥geq ≤leq ≈approx ≠neq ∞infty →rightarrow ←leftarrow ·cdot εvarepsilon "
)
_SYMBOLS += "φphi µmu"
_CAPITALS = "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"  # the rest look Latin
_LATEX = (
    {character: "\\" + character for character in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": "$<$", ">": "$>$", "|": r"\textbar{}", "[": "{[}", "]": "{]}", "*": "{*}"}
    | {"−": "$-$", "–": "--", "—": "---", "²": "$^2$", "“": "``", "”": "''", "’": "'", "…": "..."}
    | {word[0]: f"$\\{word[1:]}$" for word in _SYMBOLS.split()}
    | {
        word[0]: f"{{\\{word[1:]}}}"
        for word in ["ßss", "øo", "ØO", "æae", "ÆAE", "œoe", "łl", "ŁL", "£pounds"]
    }
    | {chr(0x2080 + digit): f"$_{digit}$" for digit in range(10)}
)
_ACCENTS = {
    unicodedata.normalize("NFD", word[0])[1]: word[1]
    for word in ["à`", "á'", "â^", "ã~", "ā=", "ău", "ż.", 'ä"', "år", "őH", "čv", "çc"]
}
_SUBSCRIPTED = re.compile(r"(\$\\(?:mu|sigma|rho))\$(uv|[rxuv])\b")  # μr, σu, ρuv
_PAGE_WIDTH = 80  # in characters; a wider table is scaled down to fit


def _as_is(character: str) -> str | None:
    """Return the LaTeX that sets a character with no package, or None if there is none."""
    if character in _LATEX or character.isascii():
        return _LATEX.get(character, character)
    name = greek_name(character)
    if name in _CAPITALS.split() or (name.islower() and name != "omicron"):
        return f"$\\{name}$"
    parts = unicodedata.normalize("NFD", character)
    if parts[0].isascii() and parts[0].isalpha() and parts[1:] in _ACCENTS:
        return f"{{\\{_ACCENTS[parts[1:]]}{{{parts[0]}}}}}"
    return None


def escaped(text: str) -> str:
    """Turn text into ASCII LaTeX. Other scripts are transliterated, since they need fonts."""
    characters = unicodedata.normalize("NFC", without_controls(text))
    spelled = (_as_is(c) or escaped(anyascii(c)) for c in characters)
    return _SUBSCRIPTED.sub(r"\1_{\2}$", "".join(spelled))


def _originals(texts: Iterable[str]) -> list[str]:
    """Write comments that keep the transliterated words in their own script."""
    words = dict.fromkeys(word for text in texts for word in without_controls(text).split())
    changed = [word for word in words if not all(map(_as_is, word))]
    return [f"% Transliterated: {line}" for line in textwrap.wrap(" ".join(changed), 80)]


def table_latex(table: Table, display: Display, source: str) -> str:
    """Write a table as a booktabs float, with its note and source."""
    (headings, *rows), left = grid(table, display)
    widths = [max(map(len, column)) for column in zip(headings, *rows, strict=True)]
    alignment = "".join("l" if flush else "r" for flush in left)
    wide = sum(widths) + 2 * len(widths) > _PAGE_WIDTH

    def line(cells: Iterable[str]) -> str:
        return "    " + " & ".join(map(escaped, cells)) + r" \\"

    return "\n".join(
        [
            r"% Needs \usepackage{booktabs" + (",graphicx}" if wide else "}"),
            *_originals([table.title, *headings, *chain(*rows), table.note, source]),
            r"\begin{table}",
            r"  \centering",
            rf"  \caption{{{escaped(table.title)}}}",
            *([r"  \resizebox{\linewidth}{!}{%"] if wide else []),
            rf"  \begin{{tabular}}{{{alignment}}}",
            r"    \toprule",
            line(headings),
            r"    \midrule",
            *map(line, rows),
            r"    \bottomrule",
            r"  \end{tabular}" + ("}" if wide else ""),
            rf"  \par\smallskip{{\footnotesize {escaped(f'{table.note} {source}'.strip())}}}",
            r"\end{table}",
            "",
        ]
    )
