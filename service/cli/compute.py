"""The commands that read data: an analysis, a link and `prepare`."""

import datetime as dt
import os
import shutil
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any, get_args

from data.errors import InputError, listed, quoted
from data.origins import catalogue
from data.origins.sources import Source
from data.read_options import ReadOptions
from service.cli.parser import Parser
from service.contract.analysis import Analysis
from service.contract.editions import EDITIONS, NEWEST
from service.contract.formatting import Display, units_in
from service.contract.report import Report
from service.contract.requests import Request, YearsRequest
from service.documents import exhibit
from service.documents.contents import Contents
from service.documents.flags import flag, warning_line, with_remedies
from service.documents.folder import Folder
from service.documents.prepared import prepared_csv
from service.documents.text import report_text
from service.running import currency, links, local, portable, registry, runner, views
from service.running.kernels import on_demand
from service.storage import cache, loading

_DATA_HELP = f"files to join by period, a stored id, or {local.NAMES}"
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
) -> tuple[dict[str, Any], list[str]]:
    """Parse the arguments into options, and the words that name the data."""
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
    return {name: v for name, v in vars(parsed).items() if name != "data"}, [*parsed.data, *rest]


def _width() -> int:
    return max(shutil.get_terminal_size((100, 24)).columns, 40)


def _print_bytes(content: bytes) -> None:
    while content:  # an unbuffered stream may take only a part
        content = content[sys.stdout.buffer.write(content) :]


def _print(report: Report, answer: str, as_json: bool, units: str) -> None:
    report = currency.with_alerts(report)
    if as_json:
        print(report.model_dump_json(ensure_ascii=True))
    else:
        print(report_text(report, answer, Display.of(report, units), _width()))


def _report_and_answer(task: runner.Task, units: str) -> tuple[Report, str]:
    report = task.cached()
    if report is None:
        with on_demand():
            report = task.compute_and_keep()
    return report, task.analysis.answer(report, Display.of(report, units))


def _command_key(name: str, arguments: list[str]) -> str | None:
    """Hash the arguments, the month and the data named. A pipe or a link has no key."""
    named = []
    words = [word.removeprefix("--compare=") for word in arguments]
    entries = [entry for word in words for entry in (word, *word.split(","))]
    names = [name for entry in entries for name in local.possible_names(entry)]
    parts = [part for name in names for part in name.split("+")]
    for word in dict.fromkeys((catalogue.DEFAULT, *names, *parts)):
        if registry.is_link(word) and not os.path.exists(word):  # noqa: PTH110
            return None  # the data that a link names may have changed
        if os.path.exists(word) and not os.path.isfile(word):  # noqa: PTH110, PTH113
            return None
        with suppress(InputError):
            named.append(local.source(word))
    return runner.key_of([name, arguments, f"{dt.date.today():%Y-%m}"], named)


def _exhibit_path(word: str) -> Path:
    """Check the ending of an exhibit's file name, which picks its format."""
    if Path(word).suffix[1:].lower() not in exhibit.FORMATS:
        endings = listed([f".{suffix}" for suffix in exhibit.FORMATS], word="or")
        raise InputError(f"The exhibit's name, {quoted(word, 200)}, must end in {endings}.")
    return Path(word)


def _data_contents(used: Iterable[Source], words: Iterable[str]) -> frozenset[bytes]:
    """Return the data that no export may replace, with named files that the task did not use."""
    named = [local.source(word) for word in words if os.path.isfile(word)]  # noqa: PTH113
    return frozenset(file.content for source in (*used, *named) for file in source.files)


def _write_exhibit(path: Path, task: runner.Task, words: Iterable[str]) -> None:
    content = exhibit.exhibit_file(
        Contents(task.analysis, [task], "year", []), path.suffix[1:].lower()
    )
    try:
        if path.is_file() and path.read_bytes() in _data_contents(task.inputs.every_source, words):
            raise InputError(
                f"{quoted(str(path), 200)} holds the data. Name another file.", "exhibit"
            )
        path.write_bytes(content)
    except OSError as error:
        cause = f"{quoted(str(path), 200)} cannot be written: {error.strerror}."
        raise InputError(cause, "exhibit") from error


def _folder(word: str | None, named: Iterable[Source], words: Iterable[str]) -> Folder | None:
    """Make the folder that --out names, before any time is spent on computing."""
    if word is None:
        return None
    if not word:
        raise InputError("The folder for the exports has no name.", "out")
    folder = Folder(Path(word).expanduser(), _data_contents(named, words))
    folder.check()
    return folder


def _export(folder: Folder, task: runner.Task, report: Report, units: str) -> None:
    from service.documents.files import result_files  # its libraries are slow to load

    files = result_files(task, currency.with_alerts(report), units)
    folder.write(files)
    print(f"Wrote {len(files)} files to {quoted(folder.path, 200)}.", file=sys.stderr)


def _is_batch(given: dict[str, Any]) -> bool:
    """Say whether --each is given, and refuse the flags that then have no meaning."""
    if given["csv"] and (given["json"] or not given["each"]):
        raise InputError(
            "--csv prints the table of --each, in place of --json. For one run's tables as CSV, "
            "use --out DIR."
        )
    if given["each"] and (given.get("exhibit") or given.get("save")):
        name = "--save" if given.get("save") else "--exhibit"
        raise InputError(f"{name} writes one file, so it cannot go with --each. Use --out DIR.")
    return bool(given["each"])


def _batch(found: Analysis[Any], named: str, data: list[str], given: dict[str, Any]) -> None:
    """Run the grid that --each describes, and print its table."""
    from service.cli import batch, grid

    own = {name: v for name, v in given.items() if name in found.request.model_fields}
    cells = grid.cells(found, named, data, own, given["each"])
    orders = [cell.order for cell in cells if isinstance(cell.order, local.Order)]
    read = (source for order in orders for source in (*order.found, *order.compared))
    words = [named, *data, *(cell.varied.get("data", "") for cell in cells)]
    folder, units = _folder(given["out"], read, set(words)), given["units"] or "year"
    table = batch.run(cells, folder, units)
    if folder:
        print(f"Wrote the table and its cells to {quoted(folder.path, 200)}.", file=sys.stderr)
    if given["csv"]:
        _print_bytes(table.csv().encode())
    else:
        print(table.json() if given["json"] else table.text(units, _width()))


def analysis(name: str, parser: Parser, arguments: list[str]) -> None:
    """Run an analysis. A repeated command finds its cached Report without importing the engine."""
    key = _command_key(name, arguments)
    if key and (known := cache.read(key)) and (report := cache.load_report(known["report"])):
        return _print(report, *known["shown"])
    parser.add_output()
    if name == exhibit.ANALYSIS:
        about = "also write the one-page exhibit, as a .html, .docx or .xlsx file"
        parser.add_argument("--exhibit", type=_exhibit_path, metavar="FILE", help=about)
    model = registry.find(name).request
    options, data = _parse(parser, model, arguments)
    if _is_batch(options):
        return _batch(registry.find(name), name, data, options)
    own = {field: options[field] for field in model.model_fields.keys() - {"data", "compare"}}
    task = local.prepare(name, data, own, options.get("compare") or ())
    units = options["units"] or "year"
    folder = _folder(options["out"], task.inputs.every_source, data)
    report, answer = _report_and_answer(task, units)
    if folder:
        _export(folder, task, report, units)
    if path := options.get("exhibit"):
        _write_exhibit(path, task, data)
    elif key and not folder:  # a remembered command only prints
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
    options, units = shown.options, parsed.units or units_in(shown.options)
    if _is_batch(vars(parsed)):
        return _batch(shown.analysis, parsed.link, [], vars(parsed) | {"units": units})
    task = runner.prepare(shown.analysis, options, shown.found, shown.compared)
    folder = _folder(parsed.out, task.inputs.every_source, [parsed.link])
    report, answer = _report_and_answer(task, units)
    if parsed.save:
        _save(parsed.save, shown)
    warnings = [*links.unknown_options(shown.path, options), *report.alerts()]
    warnings += links.corrected_figures(options, report)
    report = Report(**dict(report) | {"warnings": warnings})
    if folder:
        _export(folder, task, report, units)
    return _print(report, answer, parsed.json, units)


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
    options, data = _parse(parser, ReadOptions, arguments)
    found = tuple(map(local.source, data or [catalogue.DEFAULT]))
    dataset = loading.read(found, Request.parse(options)).dataset
    sys.stderr.writelines(f"{warning_line(warning)}\n" for warning in dataset.warnings)
    for question in dataset.open_questions.values():
        print(
            f"A column is left out. {with_remedies(question.message, question.all_remedies())}",
            file=sys.stderr,
        )
    _print_bytes(prepared_csv(dataset).encode())
