"""A page as one HTML file, which runs no script and asks for nothing else."""

import re
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup

from data.origins import catalogue
from service.contract.formatting import source_line
from service.contract.report import Report, Series
from service.documents import charts
from service.documents.command import shareable_commands
from service.documents.contents import Contents

_FEW_CHARTS = 4
# A unit, a month or a flag, which a browser would break at a space or a hyphen.
_WHOLE = re.compile(r"(\(% a [a-z-]+\)|\d{4}-\d\d|p-value|--[a-z-]+=[\w.-]{0,20})")


def _unbroken(text: str) -> Markup:
    return Markup().join(
        Markup('<span class="whole">{}</span>').format(piece) if at % 2 else piece
        for at, piece in enumerate(_WHOLE.split(text))
    )


def _charts_in_order(report: Report) -> list[Series]:
    """Order the charts. Among many, the first time series of a rate leads."""
    every = list(report.series.values())
    paths = [s for s in every if (s.x_axis.unit, s.y_axis.unit) == ("period", "rate")]
    if not paths or len(every) <= _FEW_CHARTS:
        return every
    return sorted(every, key=lambda series: series is not paths[0])


@cache
def template(name: str) -> jinja2.Template:
    """Return one of this package's templates, which escapes whatever it is given."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["unbroken"] = _unbroken
    helpers = {"chart": charts.chart, "legend": charts.legend, "source_line": source_line}
    return environment.get_template(name, globals=helpers)


def report_values(contents: Contents) -> dict[str, Any]:
    """Return what the report's template needs, and so any template that extends it."""
    parts, cautions = contents.results()
    return {
        "parts": parts,
        "cautions": cautions,
        "charts_in_order": _charts_in_order,
        "leading_charts": 0,
        "csv_path": None,
        "facts": contents.facts(),
        "commands": shareable_commands(contents),
        "uploaded": not all(catalogue.is_public(source.reference) for source in contents.sources),
    }


def report_html(contents: Contents) -> str:
    """Write a page's results as one HTML document."""
    return template("report.html").render(report_values(contents))
