"""A user without a browser: the calls that a page makes, over HTTP."""

import base64
import http.client
import io
import json
import secrets
import time
from collections.abc import Mapping
from typing import Any
from urllib.parse import urlencode, urlsplit

from werkzeug.datastructures import FileStorage
from werkzeug.test import encode_multipart

from service.web.upload_route import HEADER

POLL_SECONDS = 0.25  # as the page polls
_REDRAW = '..top.children...{"panel":["ALL"]}.children...stamp.data...props.data..'
_TABS: dict[str, list[str]] = {}


class RefusedError(Exception):
    """The server answered with a status other than success."""


def _prop(name: str, value: Any = None) -> dict[str, Any]:
    """A Dash property, named as `id.property`, in the form that a callback request takes."""
    identity, _, prop = name.partition(".")
    return {"id": identity, "property": prop} | ({} if value is None else {"value": value})


def _panels(tree: Any) -> list[str]:
    """The keys of the tab panels in a layout."""
    if isinstance(tree, dict):
        return [tree["panel"]] if "panel" in tree else _panels(list(tree.values()))
    return [key for branch in tree for key in _panels(branch)] if isinstance(tree, list) else []


def _asking(tree: Any) -> list[dict[str, Any]]:
    """The stores through which the overview's cards ask for their answers."""
    if isinstance(tree, dict):
        is_store = isinstance(tree.get("id"), dict) and tree["id"].get("is") == "asked"
        return [tree] if is_store else _asking(list(tree.values()))
    return [each for branch in tree for each in _asking(branch)] if isinstance(tree, list) else []


class Visitor:
    """One user's connection to a server."""

    def __init__(self, url: str, password: str = "", patience: float = 120) -> None:
        parts = urlsplit(url)
        self._prefix, self._patience = parts.path, patience
        self._connection = http.client.HTTPConnection(parts.netloc, timeout=patience)
        self._headers = {"Content-Type": "application/json"}
        if password:
            token = base64.b64encode(f"anyone:{password}".encode()).decode()
            self._headers["Authorization"] = f"Basic {token}"

    def send(self, path: str, body: Any = None) -> tuple[int, bytes]:
        """GET the path, or POST the body as JSON, and return the status and the content."""
        method, content = ("GET", None) if body is None else ("POST", json.dumps(body).encode())
        self._connection.request(method, self._prefix + path, content, self._headers)
        reply = self._connection.getresponse()
        return reply.status, reply.read()

    def _call(
        self,
        output: str,
        outputs: Any,
        inputs: list[dict[str, Any]],
        state: tuple[dict[str, Any], ...] = (),
        query: Mapping[str, str] | None = None,
    ) -> dict[str, Any]:
        """Call a Dash callback as the browser does, and return its reply."""
        changed = [f"{inputs[0]['id']}.{inputs[0]['property']}"]
        body = {"output": output, "outputs": outputs, "inputs": inputs, "state": state}
        path = f"/_dash-update-component?{urlencode(query or {})}"
        status, content = self.send(path, body | {"changedPropIds": changed})
        if status not in (200, 204):
            raise RefusedError(status, content[:200])
        return json.loads(content) if content else {"response": {}}

    def layout(self, path: str, options: Mapping[str, str]) -> Any:
        """The page's controls, as the router builds them."""
        where = {"pathname": self._prefix + path, "search": f"?{urlencode(options)}"}
        inputs = [_prop(f"_pages_location.{name}", value) for name, value in where.items()]
        names = ("_pages_content.children", "_pages_store.data")
        outputs = [_prop(name) for name in names]
        return self._call(f"..{'...'.join(names)}..", outputs, inputs)

    def draw(self, path: str, options: Mapping[str, str], outcome: Any = None) -> dict[str, Any]:
        """The page's results: `top`, `stamp` and each panel."""
        if path not in _TABS:
            _TABS[path] = _panels(self.layout(path, {}))
        panels = [{"id": {"panel": tab}, "property": "children"} for tab in _TABS[path]]
        view = _prop("view.data", {"path": path, "options": options})
        outputs = [_prop("top.children"), panels, _prop("stamp.data"), _prop("props.data")]
        inputs = [view, _prop("job-outcome.data", outcome)]
        return dict(self._call(_REDRAW, outputs, inputs, (_prop("stamp.data"),))["response"])

    def answer_cards(self, drawn: Any) -> list[Any]:
        """The replies to the overview's cards in a drawing, asked for in turn."""
        replies = []
        for store in _asking(drawn):
            card = {"id": {"reply": store["id"]["reply"]}, "property": "children"}
            asked = {"id": store["id"], "property": "data", "value": store["data"]}
            replies.append(self._call('{"reply":["MATCH"]}.children', card, [asked])["response"])
        return replies

    def upload(self, name: str, content: bytes) -> dict[str, Any]:
        """Upload a file, and return the receipt or an `error`."""
        boundary, body = encode_multipart({"files": FileStorage(io.BytesIO(content), name)})
        headers = {"Content-Type": f"multipart/form-data; boundary={boundary}", HEADER: "1"}
        self._connection.request("POST", f"{self._prefix}/upload", body, self._headers | headers)
        return dict(json.load(self._connection.getresponse()))

    def _job_call(self, order: Any, handles: Mapping[str, str]) -> dict[str, Any]:
        inputs = [_prop("job-order.data", order)]
        return self._call("job-result.data", _prop("job-result.data"), inputs, query=handles)

    def start(self, order: Mapping[str, Any]) -> dict[str, str]:
        """Order a job, and return the handles by which to poll it."""
        reply = self._job_call({**order, "attempt": secrets.token_hex(4)}, {})
        return {name: reply[name] for name in ("cacheKey", "job")}

    def poll(self, job: Mapping[str, str]) -> dict[str, Any]:
        """The job's `place` and `percent`, or its `outcome`, which is None after a cancel."""
        reply = self._job_call(None, job)
        if "response" in reply:
            return {"outcome": reply["response"].get("job-result", {}).get("data")}
        return dict(reply.get("progress", {}).get("job-progress.data", {}))

    def cancel(self, job: Mapping[str, str]) -> None:
        """Press the job's Cancel button."""
        stop = [_prop("job-stop.data", "now")]
        self._call("job-stop.id", _prop("job-stop.id"), stop, query={"cancelJob": job["job"]})

    def wait(
        self, job: Mapping[str, str], part: str = "outcome", every: float = POLL_SECONDS
    ) -> Any:
        """Poll until the job has that part, or has ended."""
        deadline = time.monotonic() + self._patience
        while time.monotonic() < deadline:
            time.sleep(every)
            standing = self.poll(job)
            if standing.get(part) or "outcome" in standing:
                return standing[part]
        raise TimeoutError("The job hangs.")

    def open_link(self, path: str, options: Mapping[str, str]) -> dict[str, Any]:
        """Draw the page, run the job that it orders, and draw it again."""
        drawn = self.draw(path, options)
        if order := drawn["stamp"]["data"]["order"]:
            outcome = self.wait(self.start(order))
            if outcome.get("key", order["key"]) != order["key"]:
                raise RuntimeError("A job's answer went to the wrong request.")
            drawn = self.draw(path, options, {"key": order["key"]} | outcome)
        return drawn
