"""Writes the reference pages that follow from the code: `python -m scripts.build_reference`."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path

from data.read_options import ROLES, ReadOptions
from service.analyses.today.exports import model_list
from service.contract.releases import CORRECTIONS
from service.contract.requests import Request
from service.documents.flags import flag
from service.running import registry

ROOT = Path(__file__).parents[1]
_NOTICE = "<!-- Written by `python -m scripts.build_reference`. Do not edit it by hand. -->"
_HEADINGS = ("Option", "Default", "Values", "Meaning")
_LIMITS = {"ge": "≥", "gt": ">", "le": "≤", "lt": "<"}
# The headings for warnings that no analysis raises, by folder. The first that matches holds.
_WARNING_AREAS = {
    "data/reader/columns": "Choosing and joining tables",
    "data/reader/roles": "The roles of columns",
    "data/reader/units": "Units and changes of scale",
    "data/reader/dataset": "Building returns from the columns",
    "data/reader": "Cells and dates",
    "data": "The sample",
}
Row = tuple[str, ...]


def _markdown_table(headings: Sequence[str], rows: Iterable[Row]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join(f"| {' | '.join(c.replace('|', '&#124;') for c in row)} |" for row in lines)


def _as_code(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def _option(request: type[Request], name: str) -> Row:
    """One option's flag, default, choices or limits, and meaning."""
    field = request.model_fields[name]
    limits = [
        f"{sign} {getattr(limit, kind):.10g}"
        for kind, sign in _LIMITS.items()
        for limit in field.metadata
        if hasattr(limit, kind)
    ]
    default = "" if field.default is None else f"`{field.default}`"
    values = _as_code(request.choices(name) or ()) or ", ".join(limits)
    return f"`{flag(name)}`", default, values, f"**{field.title}**: {field.description}"


def options() -> str:
    """The page of options: those of every analysis, those of several pages, then each page's."""
    takers: dict[Row, list[str]] = defaultdict(list)
    common = {name: _option(Request, name) for name in Request.model_fields}
    for analysis in registry.every():
        for name in analysis.request.model_fields:
            if (row := _option(analysis.request, name)) != common.get(name):
                takers[row].append(analysis.name)
    entries = registry.entries()
    own: dict[str, list[Row]] = defaultdict(list)
    shared = []
    for row, names in takers.items():
        paths = {entries[name].page for name in names}
        if len(paths) > 1:
            shared.append((*row, _as_code(names)))
        else:
            path = paths.pop()
            own[path].append((*row, "All" if names == registry.names_on(path) else _as_code(names)))
    of_roles = {f"{role}_{part}" for role in ROLES for part in ("column", "unit")}
    reading = {name: common.pop(name) for name in ReadOptions.model_fields}
    roles = [
        (
            f"`{role.replace('_', '-')}`",
            label,
            _as_code(Request.choices(f"{role}_unit") or ()) if f"{role}_unit" in reading else "",
        )
        for role, label in ROLES.items()
    ]
    del common["data"]
    parts = [
        "# Analyses and options",
        "These are the options of `premia run ANALYSIS DATA…`. In a [link](commands.md#links), "
        "`--burn-in 15` is `burn_in=15`. Where the default is blank, Premia chooses from the data "
        "or goes without.",
        "## Options of every analysis",
        _markdown_table(_HEADINGS, common.values()),
        "## Options for reading a file",
        "Every analysis takes these too. [Data](data.md) says how a file is read without them.",
        _markdown_table(_HEADINGS, (row for name, row in reading.items() if name not in of_roles)),
        "`--ROLE-column NAME` names the column for a role, or `none` to use no column. "
        "`--ROLE-unit UNIT` gives that column's unit.",
        _markdown_table(("Role", "The column holds", "Units"), roles),
        "## Options that several pages share",
        _markdown_table((*_HEADINGS, "Taken by"), sorted(shared)),
    ]
    for path in dict.fromkeys(entry.page for entry in entries.values()):
        listed = [(f"`{name}`", entries[name].summary) for name in registry.names_on(path)]
        parts += [f"## The page `{path}`", _markdown_table(("Analysis", "Gives"), listed)]
        if own[path]:
            parts.append(_markdown_table((*_HEADINGS, "Taken by"), own[path]))
    return "\n\n".join(parts)


def models() -> str:
    """The page that lists the models of today's premium."""
    return (
        "# The models of today's premium\n\n"
        "Each model gives a mean log return a year over bills. Below, b is the log return expected "
        "of bills, and π is inflation over the last ten years. The name is the model's in the JSON "
        "and in `--leave-out`. [Today's premium](../methods/consensus.md) explains the votes.\n\n"
        + model_list()
    )


def _warning_area(path: str) -> str:
    """The heading under which a module's warnings are listed."""
    if subject := re.match(r"service/analyses/(\w+)/", path):
        return f"The page `{registry.subjects()[subject[1]].PAGE}`"
    areas = (area for folder, area in _WARNING_AREAS.items() if path.startswith(f"{folder}/"))
    return next(areas, "Several pages, links and exports")


def warnings() -> str:
    """The page that lists every warning's code, by where it arises."""
    codes: dict[str, set[str]] = defaultdict(set)
    for package in ("data", "service", "components", "pages"):
        for path in (ROOT / package).rglob("*.py"):
            for code in re.findall(r'\bcode="(\w+)"', path.read_text(encoding="utf-8")):
                codes[_warning_area(path.relative_to(ROOT).as_posix())].add(code)
    return (
        "# Warning codes\n\n"
        "A warning's words may change between releases, but its code does not. In "
        "[the JSON](json.md), `codes` maps the text of each warning to its code. "
        "[Data](data.md#checks) describes the checks on a file.\n\n"
        + _markdown_table(
            ("Arises in", "Codes"), ((a, _as_code(sorted(codes[a]))) for a in sorted(codes))
        )
    )


def corrections() -> str:
    """The page that lists the corrections to released figures."""
    rows = (
        (c.release, c.figure[0].upper() + c.figure[1:], c.reason, c.example) for c in CORRECTIONS
    )
    return (
        "# Corrections\n\n"
        "A released figure changes only if it was wrong, or disagreed with another of the same "
        "name. A correction applies in every [edition](editions.md), and an older link says which "
        "of its figures it touches. Premiums are in percent a year, unless stated.\n\n"
        + _markdown_table(("By release", "Figure", "Reason", "Example"), rows)
    )


def pages() -> dict[Path, str]:
    """The text of each generated page, by its path."""
    return {
        ROOT / "docs" / "reference" / f"{write.__name__}.md": f"{_NOTICE}\n\n{write()}\n"
        for write in (options, models, warnings, corrections)
    }


if __name__ == "__main__":
    for page, text in pages().items():
        page.write_text(text, encoding="utf-8")
