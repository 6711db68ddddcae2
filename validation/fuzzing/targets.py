"""This module passes an input through the app, and decides what counts as a fault."""

import re
import traceback
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from random import Random
from typing import Any

from components.controls import Situation
from components.view import View
from data.errors import InputError, TransientError
from data.origins.sources import Source
from data.read_options import ReadOptions
from data.reader.pipeline import parse_tables
from engine.errors import EstimationError
from service.contract.analysis import Analysis
from service.contract.formatting import Display
from service.documents.prepared import prepared_csv
from service.running import links, registry, runner
from validation.fuzzing.cases import EFFORT, Link, Upload, bounds

RESULT, REFUSAL = "result", "refusal"
_ROOT = Path(__file__).resolve().parents[2]
_QUOTED = re.compile("“.*?”")
_NOT_A_NUMBER = re.compile(r"\b(nan|inf)\b")
_MOST_SECONDS = 1.0


class UnclearError(Exception):
    """A message would not help a user: it is too long, unfinished or shows a NaN."""


def _check_words(text: str) -> None:
    text.encode()  # a lone surrogate cannot be sent
    own = _QUOTED.sub("", text)
    if _NOT_A_NUMBER.search(own) or len(text) > 2000 or not text.endswith((".", "?", ".)")):
        raise UnclearError(text[:300])


def _check_refusal(error: InputError) -> None:
    if isinstance(error, TransientError):  # out of time or memory, which a limit should forestall
        raise error
    _check_words(error.message)
    cause = error.__cause__
    foreign = cause and not isinstance(cause, InputError | EstimationError)
    if foreign and len(str(cause)) > 10 and str(cause) in _QUOTED.sub("", error.message):
        raise UnclearError(error.message)


def _cheapest(analysis: Analysis[Any], options: Mapping[str, str]) -> dict[str, str]:
    names = (name for name in EFFORT if name in analysis.request.model_fields)
    return {**options, **{name: str(bounds(analysis.request, name)[0]) for name in names}}


def _compute(task: runner.Task) -> None:
    assert task.key
    # The replications are slow, and their work hardly depends on the input.
    if task.analysis.page == "/replication" or task.analysis.cost(task.inputs) > _MOST_SECONDS:
        return
    report = task.compute()
    report.model_dump_json()
    _check_words(task.analysis.answer(report, Display.of(report)))


def _upload(case: Upload) -> None:
    try:  # this is all that the server checks before it stores an upload
        parse_tables(case.files, ReadOptions())
    except InputError as problem:
        if not problem.choices:
            raise
    analysis, rng = registry.find(case.analysis), Random(case.answers)
    options, found = _cheapest(analysis, case.options), (Source("upload", "Upload", case.files),)
    for _ in range(4):
        try:
            runner.prepare(analysis, options, found)
            break
        except InputError as question:
            if not (question.field and question.choices):
                raise
            _check_refusal(question)
            options[question.field] = rng.choice(list(question.choices))
    task = runner.prepare(analysis, options, found)
    prepared_csv(task.inputs.dataset).encode()
    _compute(task)


def _link(case: Link) -> None:
    analysis, options = links.parse_link(case.address)
    for warning in links.unknown_options(analysis.page, options):
        _check_words(warning)
    Situation.of(View(analysis.page, "", 0, "", "", analysis.name, (), ()), options)
    task = runner.prepare(analysis, options)
    with suppress(InputError):  # another analysis of the page may refuse an option
        links.parse_link(analysis.page + links.to_query(links.pinned_options(task, options)))
    _compute(runner.prepare(analysis, _cheapest(analysis, options)))


def attempt(case: Upload | Link) -> tuple[str, str]:
    """Try an input, and return RESULT, REFUSAL, or else the kind of fault with its traceback."""
    try:
        try:
            _upload(case) if isinstance(case, Upload) else _link(case)
        except InputError as error:
            _check_refusal(error)
            return REFUSAL, error.message
    except KeyboardInterrupt:
        raise
    except UnclearError as fault:
        words = re.sub(r"[-\d.,]+", "", _QUOTED.sub("", str(fault)))
        return f"Unclear words: {words[:50]}", traceback.format_exc()
    except BaseException as fault:  # a Rust panic is not an Exception
        frames = traceback.extract_tb(fault.__traceback__)
        own = [
            f for f in frames if f.filename.startswith(str(_ROOT)) and "-packages" not in f.filename
        ]
        place = f"{Path(own[-1].filename).relative_to(_ROOT)}:{own[-1].lineno}"
        return f"{type(fault).__name__} at {place}", traceback.format_exc()
    return RESULT, ""
