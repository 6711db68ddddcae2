"""`/health`: whether uploads can be stored and jobs run."""

from typing import Any

from flask import Flask, g

from service.contract.releases import RELEASE
from service.host import settings
from service.jobs.manager import QueueingManager
from service.storage.stores import UnavailableError


def add_route(server: Flask, jobs: QueueingManager) -> None:
    """Add `/health` to the server."""

    @server.get("/health")
    def health() -> tuple[dict[str, Any] | str, int, dict[str, str]]:
        problems, summary = [], {}
        if not settings.upload_store().is_writable():
            problems.append("Uploads cannot be stored: the disk is full or read-only.")
        try:
            summary = jobs.queue.summary()
            if not summary.pop("worker"):
                problems.append("No worker is running.")
        except UnavailableError:
            problems.append(jobs.unreachable)
        code, headers = 503 if problems else 200, {"Cache-Control": "no-store"}
        if g.get("is_unauthenticated"):
            return "down" if problems else "up", code, headers | {"Content-Type": "text/plain"}
        status = "degraded" if problems else "ok"
        body = {"status": status, "problems": problems, "version": RELEASE}
        return body | {"jobs": summary}, code, headers
