"""Has the Celery workers compute a batch's cells into the shared cache."""

import secrets
import time
from collections.abc import Callable, Sequence
from contextlib import closing, suppress

from data.errors import InputError
from service.contract.formatting import counted
from service.host.limits import BusyError, limits
from service.jobs.job_queue import JobQueue
from service.jobs.parcels import Parcels, run_cell
from service.jobs.work import Payload
from service.running.local import Order
from service.storage.stores import UnavailableError, open_store

_QUEUED = 6  # no more wait at once, so that a page's job is never far back
_POLL_SECONDS = 0.05


def _payload(order: Order, parcels: Parcels) -> Payload | None:
    """Describe a cell to a worker, unless it is cached or is refused already."""
    try:
        task = order.prepare()
    except InputError:
        return None
    if task.cached():
        return None
    return {
        "analysis": order.name,
        "options": order.options,
        "key": task.key,
        "found": list(map(parcels.send, order.found)),
        "compared": list(map(parcels.send, order.compared)),
    }


def _run(url: str, orders: Sequence[Order], advance: Callable[[], None]) -> list[str]:
    """Queue the cells a few at a time, and return the errors of those that were not finished."""
    from service.jobs.on_celery import RedisManager  # Celery is slow to import

    manager, waiting, errors = RedisManager(url), list(orders)[::-1], []
    queue, work, tickets = manager.queue, manager.make_job_fn(run_cell, None), list[str]()
    with closing(Parcels()) as parcels:
        try:
            while waiting or tickets:
                state = queue.summary()
                if not state["worker"]:
                    raise BusyError("No worker is running any more.")
                if waiting and (not tickets or state["queued"] < min(_QUEUED, limits().queue)):
                    if payload := _payload(waiting.pop(), parcels):
                        tickets.append(secrets.token_hex(10))
                        queue.submit(tickets[-1], work, payload, None)
                        manager.call_runner()
                    else:
                        advance()
                else:
                    time.sleep(_POLL_SECONDS)
                for ticket in list(tickets):
                    if (result := queue.poll(ticket).result) is not None:
                        errors += [result["error"]] if "error" in result else []
                        queue.cancel(ticket)
                        tickets.remove(ticket)
                        advance()
        finally:
            with suppress(UnavailableError):
                for ticket in tickets:
                    queue.cancel(ticket)
    return errors


def fill_cache(url: str, orders: Sequence[Order], advance: Callable[[], None]) -> str:
    """Compute the cells on the workers. If any is left to this machine, return a notice of why."""
    try:
        if not JobQueue(open_store("jobs"), needs_worker=True).summary()["worker"]:
            return "No worker is running, so the cells run on this machine."
        errors = _run(url, orders, advance)
    except UnavailableError:
        return "Redis cannot be reached, so the cells run on this machine."
    except BusyError as error:
        return f"The remaining cells run on this machine. The server said: {error}"
    if not errors:
        return ""
    left = counted(len(errors), "cell")
    return f"This machine takes {left} that the workers did not finish. One said: {errors[0]}"
