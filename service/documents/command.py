"""The `premia run` commands that reproduce a page, quoted for a POSIX shell."""

import shlex
from collections.abc import Callable

from data.origins import catalogue
from data.origins.sources import Source
from data.origins.store import is_upload_id
from service.documents.contents import Contents, heading, one_line, options_of
from service.documents.flags import flag
from service.running.runner import Task


def _quoted(word: str) -> str:
    if word.isprintable():
        return shlex.quote(word)
    # A terminal acts on a pasted control character even between quotes, so spell out the bytes.
    return "$'" + "".join(f"\\{byte:03o}" for byte in word.encode()) + "'"


def _command(task: Task, words: Callable[[Source], list[str]], units: str) -> str:
    data = [word for source in task.inputs.sources for word in words(source)]
    for source in task.inputs.compared:
        corrections = source.reference.removeprefix(source.uncorrected.reference)
        data.append(f"--compare={'+'.join(words(source.uncorrected))}{corrections}")
    options = options_of(task) | {"units": units}
    # Joined by "=", so that a value may start with a minus sign.
    flags = (f"{flag(name)}={_quoted(value)}" for name, value in options.items())
    return " ".join(["premia run", task.analysis.name, *map(_quoted, data), *flags])


def _without_id(source: Source) -> list[str]:
    if catalogue.is_public(source.reference):
        return [source.reference]
    return [f"./{file.name}" for file in source.files]


def shareable_commands(contents: Contents) -> list[str]:
    """Return the commands with files' names in place of an upload's id, which is secret."""
    return [_command(task, _without_id, contents.units) for task in contents.tasks]


def command_text(contents: Contents) -> str:
    """Write a shell script that reproduces the page, with its facts as comments."""
    data = [source.reference for source in contents.sources]
    comments = [*(f"{label}: {text}" for label, text in contents.facts()), *contents.cautions]
    if any(map(is_upload_id, data)):
        comments += [
            "The id below names an upload: whoever has it can read that data on the same server.",
            "On another machine, put the paths of the files in its place.",
        ]
    lines = [_comment(text) for text in comments]
    for task in contents.tasks:
        command = _command(task, lambda source: [source.reference], contents.units)
        lines += ["", _comment(heading(task.analysis)), command]
    return "\n".join([*lines, ""])


# At its prompt zsh runs "#" as a command, and would act on these in the rest of the line.
_INERT = str.maketrans("`'\"$;&|<>!\\()", "’’”＄,＆/‹›./[]")


def _comment(text: str) -> str:
    return f"# {one_line(text).translate(_INERT)}"
