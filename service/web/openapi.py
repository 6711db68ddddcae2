"""The API's OpenAPI description, made from each analysis's Request and from the Report."""

from functools import cache
from typing import Any

from service.contract.releases import RELEASE
from service.contract.report import Report
from service.contract.requests import Request
from service.running import registry

_SCHEMAS = "#/components/schemas/"
_OWN = {
    "table": ({"type": "string"}, "Answer with this table or chart as CSV; `headline` is one too."),
    "format": (
        {"type": "string", "enum": ["json", "csv"]},
        "By default JSON, unless a table is named.",
    ),
    "units": ({"type": "string", "enum": ["year", "period"]}, "The period of a CSV table's rates."),
}
_FAILURES = {
    "400": "The data or an option is bad, or the work is more than the server allows.",
    "429": "The server is busy, or this client has asked for too much. Try again later.",
    "503": "The job failed. Asking again starts it anew.",
}


def _object(**properties: str) -> dict[str, Any]:
    return {
        "type": "object",
        "properties": {name: {"type": kind} for name, kind in properties.items()},
    }


def _json(description: str, schema: str) -> dict[str, Any]:
    return {
        "description": description,
        "content": {"application/json": {"schema": {"$ref": _SCHEMAS + schema}}},
    }


def _parameters(model: type[Request]) -> list[dict[str, Any]]:
    found = {}
    for name, described in model.model_json_schema()["properties"].items():
        own = described | next(iter(described.get("anyOf", [])), {})  # the other choice is null
        if name == "data":
            own = {"type": "string", "default": ",".join(own["default"])}
        kept = ("type", "default", "minimum", "maximum", "exclusiveMinimum", "maxLength")
        schema = {key: own[key] for key in kept if own.get(key) is not None}
        schema |= {"enum": [*choices]} if (choices := model.choices(name)) else {}
        if name == "edition":  # it depends on the data that is named
            del schema["default"]
        found[name] = schema, f"{described['title']}: {described['description']}."
    return [
        {"name": name, "in": "query", "description": about, "schema": schema}
        for name, (schema, about) in (found | _OWN).items()
    ]


@cache
def specification(prefix: str, has_password: bool) -> dict[str, Any]:
    """Describe every analysis's route."""
    answer = _json("The Report, or one table of it.", "Report")
    answer["content"]["text/csv"] = {"schema": {"type": "string"}}
    responses = {"200": answer} | {code: _json(text, "Error") for code, text in _FAILURES.items()}
    pending: dict[str, Any] = {
        "202": _json("The work is under way. Ask for the address in `poll`.", "Pending")
    }
    paths = {
        f"/api/{analysis.name}": {
            "get": {
                "operationId": analysis.name.replace("-", "_"),
                "summary": analysis.summary,
                "parameters": _parameters(analysis.request),
                "responses": responses | (pending if analysis.background else {}),
            }
        }
        for analysis in registry.every()
    }
    report = Report.model_json_schema(ref_template=_SCHEMAS + "{model}", mode="serialization")
    schemas = report.pop("$defs") | {
        "Report": report,
        "Error": _object(error="string"),
        "Pending": _object(status="string", percent="integer", place="integer", poll="string"),
    }
    return {
        "openapi": "3.1.0",
        "info": {"title": "Premia", "version": RELEASE},
        "servers": [{"url": prefix or "/"}],
        "security": [{"password": []}] if has_password else [],
        "paths": paths,
        "components": {
            "schemas": schemas,
            "securitySchemes": {"password": {"type": "http", "scheme": "basic"}},
        },
    }
