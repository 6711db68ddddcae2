"""`premia run … --each`: runs a grid's cells, and gathers them into one table."""

import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial

from data.errors import InputError, one_line, writable
from service.cli.grid import Cell
from service.cli.parser import with_flag
from service.documents.folder import Folder, file_name
from service.documents.grid import Grid, Row
from service.host import modules, settings
from service.jobs import on_workers
from service.jobs.pool import in_processes
from service.running import currency, registry
from service.running.kernels import on_demand
from service.running.local import Order

_BAR_WIDTH = 20
_DIED = "Its process was ended, perhaps for lack of memory."


@contextmanager
def _progress(total: int, place: str) -> Iterator[Callable[[], None]]:
    """Give a function that counts a cell as done. A terminal shows the count as a bar."""
    done, line, started = -1, "", time.monotonic()

    def show(text: str) -> None:
        nonlocal line
        if sys.stderr and sys.stderr.isatty():
            print(f"\r{text:{len(line)}}\r", end="", file=sys.stderr, flush=True)
        line = text

    def advance() -> None:
        nonlocal done
        done += 1
        bar = "#" * (_BAR_WIDTH * done // total)
        left = f", {(time.monotonic() - started) * (total / done - 1):.0f} s left" if done else ""
        show(f"[{bar:.<{_BAR_WIDTH}}] {done}/{total} {place}{left}")

    advance()
    try:
        yield advance
    finally:
        show("")


def _failed(cell: Cell, reason: str) -> Row:
    return Row({name: writable(v) for name, v in cell.varied.items()}, error=writable(reason))


def _row(folder: Folder | None, units: str, digits: int, cell: Cell) -> Row:
    """Run one cell and write its exports. Its tables and charts do not travel back."""
    if isinstance(cell.order, str):
        return _failed(cell, cell.order)
    row = _failed(cell, "")
    try:
        task = cell.order.prepare()
        report = currency.with_alerts(task.cached() or task.compute_and_keep())
        if folder:
            from service.documents.files import result_files  # its libraries are slow to load

            label = "_".join(f"{name}={value}" for name, value in row.options.items())
            row = replace(row, folder=file_name(f"{cell.number:0{digits}}_{label}"))
            files = result_files(task, report, units)
            folder.write({f"{row.folder}/{name}": content for name, content in files.items()})
    except InputError as error:
        return _failed(cell, with_flag(error))
    except Exception as error:  # one cell's fault must not cost the others
        return _failed(cell, f"Premia failed ({type(error).__name__}: {one_line(str(error))}).")
    return replace(row, report=report.model_copy(update={"tables": {}, "series": {}}))


def _warm_up(order: Order) -> None:
    """Read the data and load the kernels once, for every process to inherit."""
    with suppress(InputError):
        if order.prepare().cached():
            return
    with on_demand():
        registry.find(order.name).warm_up()


def run(cells: Sequence[Cell], folder: Folder | None, units: str) -> Grid:
    """Run the cells: on the workers if there are any, and whatever they leave on every core."""
    orders = [cell.order for cell in cells if isinstance(cell.order, Order)]
    if folder:
        folder.check("grid.csv", "grid.json")
        modules.load("service.documents.files")  # once, and not in every fork
    if orders and (url := settings.redis_url()):
        with _progress(len(orders), "on the workers") as advance:
            notice = on_workers.fill_cache(url, orders, advance)
        if notice:
            print(notice, file=sys.stderr)
    if orders:
        _warm_up(orders[-1])  # the last is the least likely to be cached
    with _progress(len(cells), "cells") as advance:
        work = partial(_row, folder, units, len(str(len(cells))))
        done = in_processes(work, cells, advance)
    rows = [row or _failed(cell, _DIED) for row, cell in zip(done, cells, strict=True)]
    if not any(row.report for row in rows):
        which = ", ".join(
            f"{name}={one_line(value)[:60]}" for name, value in rows[0].options.items()
        )
        raise InputError(f"Every cell failed. The first, {which}: {rows[0].error}")
    grid = Grid(rows)
    if folder:
        folder.write(grid.files())
    return grid
