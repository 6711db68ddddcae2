"""`GET /api/ANALYSIS?QUERY`: a Report as JSON, or one of its tables as CSV."""

from typing import Any

from flask import Blueprint, Response, jsonify, request

from data.errors import InputError, listed, quoted
from service.contract.formatting import Display, units_in
from service.contract.report import Report
from service.documents.delimited import csv_bytes, series_csv, table_csv, to_csv
from service.host import settings
from service.host.limits import BusyError
from service.jobs import work
from service.jobs.job_queue import JobStatus
from service.jobs.manager import QueueingManager
from service.running import currency, links, local, registry, runner
from service.web.openapi import specification

_OWN = ("table", "format")
_RETRY_SECONDS = "2"


def _options(name: str) -> dict[str, str]:
    """Read the query. A misspelt option is refused, since no page is there to warn of it."""
    pairs = ((key, [*filter(None, values)]) for key, values in request.args.lists())
    options = {key: ",".join(values) for key, values in pairs if values and key not in _OWN}
    if unknown := links.unknown_names(registry.find(name).page, options):
        raise InputError(f"There is no option {quoted(unknown[0])}. /api/openapi.json lists them.")
    named = [options.get("data", ""), options.get("compare", "")]
    return {"edition": str(local.edition_for(named))} | options


def _csv(report: Report, name: str, units: str) -> str:
    display = Display.of(report, units)
    if name in report.tables:
        return table_csv(report.tables[name], display)
    if name in report.series:
        return series_csv(report.series[name], display)
    if name != "headline":
        names = ["headline", *report.tables, *report.series]
        why = report.omitted.get(name, f"It has {listed(names, len(names))}.")
        raise InputError(f"This result has no table {quoted(name)}. {why}", "table")
    measures = {key: each.model_dump().values() for key, each in report.measures.items()}
    rows = ([key, value, *measures.get(key, ("",) * 3)] for key, value in report.headline.items())
    return to_csv([["name", "value", "unit", "period", "basis"], *rows])


def _answer(report: Report, options: dict[str, str]) -> Response:
    table, form = (request.args.get(name) for name in _OWN)
    if form == "json" or not (table or form):
        return Response(currency.with_alerts(report).model_dump_json(), mimetype="application/json")
    text = _csv(report, table or "headline", units_in(options))
    return Response(csv_bytes(text), mimetype="text/csv")


def _pending(task: runner.Task, status: JobStatus) -> Response:
    """Answer 202, with an address that pins the data, so that an update cannot restart the job."""
    shown = {name: request.args[name] for name in (*_OWN, "units") if request.args.get(name)}
    query = links.to_query(task.inputs.request.query() | shown)
    address = f"{settings.prefix()}/api/{task.analysis.name}{query}"
    state = {"status": "queued" if status.place else "running", "percent": status.percent}
    response = jsonify(state | {"place": status.place, "poll": address})
    response.status_code = 202
    response.headers.update({"Location": address, "Retry-After": _RETRY_SECONDS})
    return response


def _refusal(message: str, status: int, **more: Any) -> tuple[dict[str, Any], int]:
    return {"error": message, **more}, status


def blueprint(jobs: QueueingManager) -> Blueprint:
    """Return the routes, which hand long work to these jobs."""
    routes = Blueprint("api", __name__, url_prefix="/api")

    @routes.errorhandler(InputError)
    def bad_input(error: InputError) -> Any:
        return _refusal(error.message, 400, option=error.field, choices=[*error.choices])

    @routes.errorhandler(BusyError)
    def busy(error: BusyError) -> Any:
        return *_refusal(str(error), 429), {"Retry-After": "60"}

    @routes.get("/openapi.json")
    def openapi() -> Any:
        return specification(settings.prefix(), bool(settings.password()))

    @routes.get("/", defaults={"name": ""})
    @routes.get("/<path:name>")
    def report_of(name: str) -> Any:
        if name not in registry.entries():
            return _refusal(
                f"There is no analysis {quoted(name)}. /api/openapi.json lists them.", 404
            )
        if request.args.get("format") not in (None, "", "json", "csv"):
            raise InputError("The format is json or csv.", "format")
        options = _options(name)
        task = runner.prepare(registry.find(name), options)
        if report := task.cached() if task.analysis.background else task.run():
            return _answer(report, options)
        task.check_cost()
        status = jobs.await_job(work.run_analysis, work.order_of(task))
        if status.result is None:
            return _pending(task, status)
        if report := task.cached():
            return _answer(report, options)
        if status.result.get("is_bad_input"):
            raise InputError(status.result["error"])
        return _refusal(status.result.get("error", work.NOT_KEPT), 503)

    return routes
