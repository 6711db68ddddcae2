"""Jobs on other machines: a Celery task tells a worker to take from the queue."""

import logging
import math
import secrets
import threading
from contextlib import suppress
from typing import Any

from celery import Celery, signals
from dash import CeleryManager
from kombu.exceptions import OperationalError
from redis import RedisError

from service.host.limits import limits
from service.jobs.job_queue import HEARTBEAT_TIMEOUT, JobQueue
from service.jobs.manager import QueueingManager
from service.jobs.parcels import run_cell
from service.storage.stores import REDIS_TIMEOUTS, UnavailableError, open_store

_log = logging.getLogger(__name__)


def _celery(url: str) -> Celery:
    url = url.replace("unix://", "redis+socket://", 1)
    celery = Celery("premia", broker=url, backend=url, set_as_current=False)
    celery.conf.update(
        accept_content=["json"],
        task_default_queue="premia",
        task_ignore_result=True,
        task_publish_retry=False,
        # A worker with no free slot leaves the call to another.
        task_acks_late=True,
        worker_prefetch_multiplier=1,
        worker_cancel_long_running_tasks_on_connection_loss=False,
        worker_enable_remote_control=False,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        broker_transport_options=REDIS_TIMEOUTS | {"interval_max": 2},
    )
    return celery


class RedisManager(QueueingManager, CeleryManager):
    """Queues jobs in Redis, for Celery workers to run."""

    unreachable = (
        "The server cannot reach Redis, which holds its queue of jobs. Try again once it is back."
    )

    def __init__(self, url: str) -> None:
        queue = JobQueue(open_store("jobs"), needs_worker=True)
        super().__init__(queue, f"worker-{secrets.token_hex(4)}", _celery(url))
        self.make_job_fn(run_cell, None)  # only the command line submits it

        @self.handle.task(name="premia.drain", shared=False)
        def drain() -> None:
            self.supervisor.drain()

    def call_runner(self) -> None:
        # One may be lost, since the queue has it repeated while a job waits.
        try:
            with self.handle.connection_for_write(transport_options={"max_retries": 0}) as broker:
                self.handle.send_task("premia.drain", connection=broker, ignore_result=True)
        except (OperationalError, RedisError, OSError) as error:
            _log.warning("No worker could be called (%s).", type(error).__name__)

    def work(self) -> None:
        """Run as a worker until stopped. Its threads only supervise; each job is a process."""
        stopping = self.supervisor.stopping

        def announce() -> None:
            while not stopping.is_set():
                with suppress(UnavailableError):
                    self.queue.announce_worker()
                    # Celery stops taking calls for good if Redis stalls during an acknowledgement.
                    if self.queue.summary()["queued"]:
                        self.supervisor.drain_in_thread()
                stopping.wait(HEARTBEAT_TIMEOUT / 5)

        def stop(**_: Any) -> None:
            stopping.set()

        signals.worker_shutting_down.connect(stop, weak=False)
        signals.setup_logging.connect(lambda **_: None, weak=False)  # keep ours
        threading.Thread(target=announce, daemon=True).start()
        self.handle.Worker(
            pool_cls="threads",
            concurrency=math.ceil(limits().jobs),
            quiet=True,
            redirect_stdouts=False,
            without_gossip=True,
            without_mingle=True,
            without_heartbeat=True,
        ).start()
