"""Tables as LaTeX. Users' text stays text."""

import re
from collections.abc import Iterable

from service.contract.formatting import Display
from service.contract.report import Table
from service.documents.text import grid, without_controls

_GREEK = "αalpha βbeta γgamma δdelta εvarepsilon θtheta κkappa μmu ρrho "
_GREEK += "σsigma φphi χchi ψpsi λlambda νnu πpi τtau ωomega ΔDelta ΣSigma ΩOmega"
_LATEX = (
    {character: "\\" + character for character in "&%$#_{}"}
    | {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
    | {"<": "$<$", ">": "$>$", "|": r"\textbar{}", "[": "{[}", "]": "{]}", "*": "{*}"}
    | {"−": "$-$", "–": "--", "×": r"$\times$", "±": r"$\pm$", "√": r"$\surd$", "²": "$^2$"}
    | {"≥": r"$\geq$", "≤": r"$\leq$", "“": "``", "”": "''", "’": "'"}
    | {word[0]: f"$\\{word[1:]}$" for word in _GREEK.split()}
    | {chr(0x2080 + digit): f"$_{digit}$" for digit in range(10)}
)
_SUBSCRIPTED = re.compile(r"(\$\\(?:mu|sigma|rho))\$(uv|[rxuv])\b")  # μr, σu, ρuv
_PAGE_WIDTH = 80  # in characters; a wider table is scaled down to fit


def _latex(text: str) -> str:
    escaped = "".join(_LATEX.get(character, character) for character in without_controls(text))
    return _SUBSCRIPTED.sub(r"\1_{\2}$", escaped)


def table_latex(table: Table, display: Display, source: str) -> str:
    (headings, *rows), left = grid(table, display)
    widths = [max(map(len, column)) for column in zip(headings, *rows, strict=True)]
    alignment = "".join("l" if flush else "r" for flush in left)
    wide = sum(widths) + 2 * len(widths) > _PAGE_WIDTH

    def line(cells: Iterable[str]) -> str:
        return "    " + " & ".join(map(_latex, cells)) + r" \\"

    return "\n".join(
        [
            r"% Needs \usepackage{booktabs" + ",graphicx" * wide + "}",
            r"\begin{table}",
            r"  \centering",
            rf"  \caption{{{_latex(table.title)}}}",
            *[r"  \resizebox{\linewidth}{!}{%"] * wide,
            rf"  \begin{{tabular}}{{{alignment}}}",
            r"    \toprule",
            line(headings),
            r"    \midrule",
            *map(line, rows),
            r"    \bottomrule",
            r"  \end{tabular}" + "}" * wide,
            rf"  \par\smallskip{{\footnotesize {_latex(f'{table.note} {source}'.strip())}}}",
            r"\end{table}",
            "",
        ]
    )
