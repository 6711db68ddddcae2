"""What runs inside a job's process."""

import logging
import time
from collections.abc import Callable
from typing import Any

from data.errors import InputError
from engine.chunks import Progress
from service.running import registry, runner

Payload = dict[str, Any]
JobResult = dict[str, Any]
JobFunction = Callable[[Callable[[Any], None], Payload], JobResult]

UNEXPECTED = "Something went wrong on the server. Try again; its log has the details."
STALE = "The server did not understand the request. Reload the page."
NOT_KEPT = "The result could not be kept; the server's disk may be full. Try again."
_OUTDATED = (
    "The page and the job's worker have different releases of Premia, or different data. Reload "
    "the page; if this stays, the web server and the workers need the same release."
)
_log = logging.getLogger(__name__)


def run_guarded(
    work: Callable[[Progress], JobResult], set_progress: Callable[[Any], None]
) -> JobResult:
    """Do a job's work, reporting percent done, and turn any failure into a message."""
    reported = 0.0

    def progress(fraction: float) -> None:
        nonlocal reported
        if time.monotonic() - reported > 0.1:
            reported = time.monotonic()
            set_progress(round(100 * fraction))

    try:
        return work(progress)
    except InputError as error:
        return {"error": error.message, "is_bad_input": True}
    except Exception:
        _log.exception("A job failed.")
        return {"error": UNEXPECTED}


def order_of(task: runner.Task) -> Payload:
    """Return the payload with which `run_analysis` computes a task."""
    return {"analysis": task.analysis.name, "options": task.inputs.request.query(), "key": task.key}


def run_analysis(set_progress: Callable[[Any], None], payload: Payload) -> JobResult:
    """Compute and cache the Report that the payload asks for, as a job."""

    def work(progress: Progress) -> JobResult:
        task = runner.prepare(registry.find(payload["analysis"]), payload["options"])
        if task.key != payload["key"]:
            raise InputError(_OUTDATED)
        if not task.cached():
            task.check_cost()
            task.compute_and_keep(progress)
        return {}

    return {"key": payload.get("key")} | run_guarded(work, set_progress)
