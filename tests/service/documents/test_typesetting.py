"""The exports, through pdflatex and BibTeX."""

import re
import shutil
import subprocess

import pytest

from data.files import File
from data.origins import catalogue
from data.periods import Frequency
from service.contract.formatting import Display, source_line
from service.contract.report import Column, Table
from service.documents.citations import bibtex
from service.documents.contents import gather
from service.documents.latex import escaped, table_latex
from service.running import registry, runner
from service.storage import uploads
from tests.conftest import unavailable

pytestmark = pytest.mark.slow
NAMES = [
    "Доходность",
    "股息率",
    "x ≈ η ± Ω",
    "Börse Łódź ę €£ «a» 📈",
    "S&P_5% {#}$^~\\ <@>",
    "עברית ς",
]


@pytest.fixture
def typeset(tmp_path):
    if not (shutil.which("pdflatex") and shutil.which("bibtex")):
        unavailable("pdflatex is not installed; Debian's is in texlive-latex-recommended")

    def run(*command):
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=120, check=False)
        assert done.returncode == 0, done.stdout.decode(errors="replace")[-2000:]

    def compile_document(body, preamble="", bib=None):
        text = rf"\documentclass{{article}}{preamble}\begin{{document}}" + f"\n{body}\n"
        (tmp_path / "paper.tex").write_text(text + r"\end{document}", encoding="utf-8")
        latex = "pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-draftmode", "paper"
        run(*latex)
        if bib:
            (tmp_path / "works.bib").write_text(bib, encoding="utf-8")
            run("bibtex", "paper")
            run(*latex)
        assert "Missing character" not in (tmp_path / "paper.log").read_text(errors="replace")

    return compile_document


@pytest.fixture
def upload():
    head, *rows = catalogue.bundled("sp500").files[0].content.decode().splitlines()
    lines = [
        ",".join([head, *NAMES]),
        *(row + f",{at % 7}" * len(NAMES) for at, row in enumerate(rows)),
    ]
    return uploads.accept((File(" ".join(NAMES) + ".csv", "\n".join(lines).encode()),)).id


def test_every_pages_tables_compile_whatever_the_names(typeset, upload):
    tables = []
    for subject in registry.subjects().values():
        name = next(iter(subject.ANALYSES))
        report = runner.prepare(registry.find(name), {"data": upload}).compute()
        display = Display.of(report)
        tables += [table_latex(t, display, source_line(report, t)) for t in report.tables.values()]
    text = "\\clearpage\n".join(tables)
    assert all(word in text for word in ("Dokhodnost", r"$\approx$ $\eta$", "% Transliterated: "))
    typeset(text, r"\usepackage{booktabs,graphicx}")


def test_any_character_compiles(typeset):
    points = [*range(0x2600), *range(0x2600, 0xD800, 37), *range(0xF000, 0x1FB00, 53)]
    lines = ("".join(map(chr, points[at : at + 40])) for at in range(0, len(points), 40))
    typeset("\n\n".join(map(escaped, lines)))


def test_a_transliterated_word_stays_in_a_comment():
    table = Table(title="股息率\n\\x", columns=[Column.text("Börse")], rows=[["η"]])
    comments = re.findall("^%.*", table_latex(table, Display(Frequency.annual), ""), re.M)
    assert comments[1:] == ["% Transliterated: 股息率"]


@pytest.mark.parametrize("preamble", ["", r"\usepackage{url}"])
def test_the_plain_style_keeps_the_addresses(typeset, upload, tmp_path, preamble):
    bib = bibtex(gather(registry.find("history"), {"data": f"{upload},us-bills"}))
    bib += bibtex(gather(registry.find("data"), {"data": "damodaran"})).replace(
        "{premia,", "{again,"
    )
    typeset(r"\nocite{*}\bibliographystyle{plain}\bibliography{works}", preamble, bib)
    set_out = re.sub(r"%?\n\s*", "", (tmp_path / "paper.bbl").read_text())
    addresses = re.findall(r"https://[^}]+", bib)
    assert len(addresses) == 2
    assert all(address in set_out for address in addresses)
