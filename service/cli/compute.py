"""The commands that read data: an analysis, a link and `prepare`."""

import datetime as dt
import os
import re
import shutil
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any, get_args

from data.errors import InputError, listed, quoted
from data.origins import catalogue, published, sources
from data.origins.sources import Source
from data.origins.store import is_upload_id
from data.read_options import ReadOptions
from service.cli.parser import Parser
from service.contract.editions import EDITIONS, FIRST, NEWEST
from service.contract.formatting import Display
from service.contract.report import Report
from service.contract.requests import Request, YearsRequest
from service.documents import exhibit
from service.documents.contents import Contents
from service.documents.flags import flag, warning_line
from service.documents.prepared import prepared_csv
from service.documents.text import report_text
from service.running import corrections, currency, links, portable, registry, runner, views
from service.running.kernels import load_kernels, on_demand
from service.storage import cache, loading

_NAMES = listed([published.US, *catalogue.BUNDLED], word="or")
_DATA_HELP = f"files to join by period, a stored id, or {_NAMES}"
# What an option's value is called in the help, by the option's name or by its last word.
_METAVARS = {
    name: metavar
    for metavar, names in {
        "COLUMN": "column predictor",
        "COUNT": "draws iterations length repetitions starts",
        "DATA": "compare",
        "DATE": "start end date break_after forecasts_from",
        "NAME,...": "also leave_out only show",
        "PERCENT": "yield country_premium growth risk_free",
        "PERIODS": "horizon",
        "UNIT": "unit",
        "YEARS": "years burn_in rolling variance_window",
    }.items()
    for name in names.split()
}
_METAVAR_WIDTH = 30  # longer lists of choices go in the option's description


def _source(argument: str) -> Source:
    """Find the file, stored upload or bundled set that an argument names."""
    # os.path, because Path's own tests raise on an overlong name.
    if catalogue.is_public(argument) or is_upload_id(argument):
        if not os.path.isfile(argument):  # noqa: PTH113
            return runner.find_source(argument)
    elif not os.path.exists(argument):  # noqa: PTH110
        raise InputError(
            f"{quoted(argument, 200)} is not a file, a stored id or a bundled set "
            f"({_NAMES}). Check the path."
        )
    return sources.from_path(Path(argument))


def _is_pinned(argument: str) -> bool:
    """Say whether an argument names a bundled vintage or a stored id, as exported commands do.

    A published set's vintages had no names before edition 2, so no older command can name one.
    """
    is_vintage = catalogue.is_bundled(argument) and "@" in argument
    return (is_vintage or is_upload_id(argument)) and not os.path.isfile(argument)  # noqa: PTH113


def _possible_names(entry: str) -> list[str]:
    """List the text and its parts before each semicolon, longest first: a path may hold one."""
    return [entry[: end.start()] for end in re.finditer(r";|\Z", entry)][::-1]


def _names_files(name: str) -> bool:
    """Say whether a name is an existing path, or several that are joined by +."""
    return os.path.exists(name) or all(map(os.path.exists, name.split("+")))  # noqa: PTH110


def _compared(argument: str) -> list[Source]:
    """Read one --compare: data sets between commas, each of files joined by + and `;` options."""
    existing = next(filter(_names_files, _possible_names(argument)), "")
    if "," in argument.removeprefix(existing):
        return [source for part in argument.split(",") for source in _compared(part)]
    name = existing or argument.partition(";")[0]
    if os.path.exists(name) or "+" not in name:  # noqa: PTH110
        source = _source(name)
    else:
        source = sources.joined(tuple(map(_source, name.split("+"))))
    return [corrections.corrected(source, argument.removeprefix(name))]


def _metavar(model: type[ReadOptions], name: str) -> str:
    """Name the kind of value that an option takes."""
    annotation = model.model_fields[name].annotation
    if name == "horizon" and issubclass(model, YearsRequest):
        return "YEARS"
    if name == "forecasts_from" and annotation is int:
        return "YEAR"
    by_type = "NAME" if str in (annotation, *get_args(annotation)) else "NUMBER"
    return _METAVARS.get(name) or _METAVARS.get(name.rpartition("_")[2], by_type)


def _add_option(group: Any, model: type[ReadOptions], name: str) -> None:
    """Add the flag for one of a request's fields."""
    field, choices = model.model_fields[name], model.choices(name)
    metavar, about = "|".join(choices), str(field.description)
    title = str(field.title)
    if name not in ReadOptions.model_fields and title.lower() not in f"{name} {about}".replace(
        "_", " "
    ):
        about = f"{title}: {about}"  # a description may lean on its control's label
    if len(metavar) > _METAVAR_WIDTH:
        metavar, about = "", f"{about}; one of {listed(choices, len(choices), 'or')}"
    if name in EDITIONS[NEWEST]:
        each = (f"{defaults[name]} in edition {n}" for n, defaults in EDITIONS.items())
        about = f"{about.partition(' (default:')[0]} (default: {', '.join(each)})"
    elif field.default is not None and name != "edition":
        about += f" (default: {field.default})"
    group.add_argument(
        flag(name),
        action="append" if name == "compare" else "store",
        metavar=metavar or _metavar(model, name),
        help=about.replace("%", "%%"),
    )


def _parse(
    parser: Parser, model: type[ReadOptions], arguments: list[str]
) -> tuple[dict[str, Any], tuple[Source, ...]]:
    """Parse the arguments into a request's options and the sources that they name."""
    parser.usage = "%(prog)s [DATA ...] [options]"
    parser.add_argument("data", nargs="*", metavar="DATA", help=_DATA_HELP)
    files = parser.add_argument_group("how to read the files (default: worked out from them)")
    for name in model.model_fields:
        if name != "data":
            _add_option(files if name in ReadOptions.model_fields else parser, model, name)
    parsed, rest = parser.parse_known_args(arguments)
    # argparse leaves over any files that follow an option.
    if any(word.startswith("-") for word in rest):
        parser.error(f"Unknown argument: {quoted(' '.join(rest), 200)}")
    named = [*parsed.data, *rest] or [catalogue.DEFAULT]
    options, found = vars(parsed) | {"data": None}, tuple(map(_source, named))
    own = (source.files[0] for source in found if not catalogue.is_public(source.reference))
    if not any(map(_is_pinned, named)) and any(map(portable.is_portable, own)):
        return _with_portable(options, found)
    if not options.get("edition"):
        compared = re.split("[,+;]", ",".join(options.get("compare") or ()))
        options["edition"] = FIRST if any(map(_is_pinned, [*named, *compared])) else NEWEST
    return options, found


def _with_portable(
    flags: dict[str, Any], found: tuple[Source, ...]
) -> tuple[dict[str, Any], tuple[Source, ...]]:
    """Take a portable file's data and options, and let any flags change those."""
    if len(found) > 1:
        raise InputError("A portable file holds all its data. Give it alone.")
    saved = portable.read(found[0].files[0])
    own = {name: saved.options.get(name) for name, value in flags.items() if value is None}
    compared = {"compared": saved.compared} if "compare" in own else {}
    return flags | own | compared | {"data": None, "compare": flags.get("compare")}, saved.found


def _print(report: Report, answer: str, as_json: bool, units: str) -> None:
    if news := currency.alerts(report.request.get("data", ())):
        report = Report(**dict(report) | {"warnings": [*report.alerts(), *news]})
    if as_json:
        print(report.model_dump_json(ensure_ascii=True))
    else:
        width = max(shutil.get_terminal_size((100, 24)).columns, 40)
        print(report_text(report, answer, Display.of(report, units), width))


def _report_and_answer(task: runner.Task, units: str) -> tuple[Report, str]:
    report = task.cached()
    if report is None:
        with on_demand():
            report = task.compute_and_keep()
    return report, task.analysis.answer(report, Display.of(report, units))


def _command_key(name: str, arguments: list[str]) -> str | None:
    """Hash the arguments, the month and the data named. Data from a pipe has no key."""
    named = []
    words = [word.removeprefix("--compare=") for word in arguments]
    entries = [entry for word in words for entry in (word, *word.split(","))]
    names = [name for entry in entries for name in _possible_names(entry)]
    parts = [part for name in names for part in name.split("+")]
    for word in dict.fromkeys((catalogue.DEFAULT, *names, *parts)):
        if os.path.exists(word) and not os.path.isfile(word):  # noqa: PTH110, PTH113
            return None
        with suppress(InputError):
            named.append(_source(word))
    return runner.key_of([name, arguments, f"{dt.date.today():%Y-%m}"], named)


def _exhibit_path(word: str) -> Path:
    """Check the ending of an exhibit's file name, which picks its format."""
    if Path(word).suffix[1:].lower() not in exhibit.FORMATS:
        endings = listed([f".{suffix}" for suffix in exhibit.FORMATS], word="or")
        raise InputError(f"The exhibit's name, {quoted(word, 200)}, must end in {endings}.")
    return Path(word)


def _write_exhibit(path: Path, task: runner.Task, named: tuple[Source, ...]) -> None:
    content = exhibit.exhibit_file(
        Contents(task.analysis, [task], "year", []), path.suffix[1:].lower()
    )
    read = (file.content for source in named for file in source.files)
    try:
        if path.is_file() and path.read_bytes() in read:
            raise InputError(
                f"{quoted(str(path), 200)} holds the data. Name another file.", "exhibit"
            )
        path.write_bytes(content)
    except OSError as error:
        cause = f"{quoted(str(path), 200)} cannot be written: {error.strerror}."
        raise InputError(cause, "exhibit") from error


def analysis(name: str, parser: Parser, arguments: list[str]) -> None:
    """Run an analysis. A repeated command finds its cached Report without importing the engine."""
    key = _command_key(name, arguments)
    if key and (known := cache.read(key)) and (report := cache.load_report(known["report"])):
        return _print(report, *known["shown"])
    parser.add_output()
    if name == exhibit.ANALYSIS:
        about = "also write the one-page exhibit, as a .html, .docx or .xlsx file"
        parser.add_argument("--exhibit", type=_exhibit_path, metavar="FILE", help=about)
    options, found = _parse(parser, registry.find(name).request, arguments)
    compared = options.get("compared") or tuple(
        each for word in options.pop("compare", None) or () for each in _compared(word)
    )
    task = runner.prepare(registry.find(name), options, found, compared)
    units = options["units"] or "year"
    report, answer = _report_and_answer(task, units)
    if path := options.get("exhibit"):
        _write_exhibit(path, task, (*found, *compared))
    elif key:  # a remembered command only prints
        shown = answer, options["json"], units
        cache.write(key, {"report": task.key, "shown": shown}, task.inputs.every_source)
    return _print(report, answer, options["json"], units)


def view(parser: Parser, arguments: list[str]) -> None:
    """Recompute what a link, a saved view or a portable file shows."""
    about = "a link or a short link from the dashboard, or a portable file"
    parser.add_argument("link", metavar="LINK", help=about)
    parser.add_output()
    about = "also save the view with its data, as a portable file"
    parser.add_argument("--save", type=Path, metavar=f"FILE{portable.SUFFIX}", help=about)
    parsed, rest = parser.parse_known_args(arguments)
    if rest:
        raise InputError(
            f"A link holds its own data and options, so {quoted(' '.join(rest))} cannot go with "
            "it. Put the option in the link, or use `premia run ANALYSIS`."
        )
    shown = views.resolve(parsed.link)
    options, units = shown.options, parsed.units or shown.options.get("units", "year")
    task = runner.prepare(shown.analysis, options, shown.found, shown.compared)
    report, answer = _report_and_answer(task, units)
    if parsed.save:
        _save(parsed.save, shown)
    warnings = [*links.unknown_options(shown.path, options), *report.alerts()]
    warnings += links.corrected_figures(options, report)
    _print(Report(**dict(report) | {"warnings": warnings}), answer, parsed.json, units)


def _save(path: Path, shown: views.Resolved) -> None:
    if shown.found or path.suffix != portable.SUFFIX:
        raise InputError(f"Give a link to save, and a file name that ends in {portable.SUFFIX}.")
    try:
        path.write_bytes(portable.write(shown.path, shown.options))
    except OSError as error:
        raise InputError(f"{quoted(path, 200)} cannot be written: {error.strerror}.") from error
    print(f"Saved {path}. It contains the data.", file=sys.stderr)


def prepare(parser: Parser, arguments: list[str]) -> None:
    """Print the data as one clean CSV, and its warnings on standard error."""
    options, found = _parse(parser, ReadOptions, arguments)
    dataset = loading.read(found, Request.parse(options)).dataset
    sys.stderr.writelines(f"{warning_line(warning)}\n" for warning in dataset.warnings)
    content = prepared_csv(dataset).encode()
    while content:  # an unbuffered stream may take only a part
        content = content[sys.stdout.buffer.write(content) :]


def compile_kernels(parser: Parser, arguments: list[str]) -> None:
    """Compile every numerical kernel."""
    parser.parse_args(arguments)
    load_kernels()
