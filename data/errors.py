"""The one error that users see."""

from collections.abc import Iterable

from data.alerts import Remedy


class InputError(Exception):
    """Bad or ambiguous input. The message names the cause and the fix.

    Where an option settles the matter, `field` names it and `choices` maps its candidate values
    to labels; `remedies` are any other ways out. A page turns all those into buttons, and the
    command line into flags.
    """

    def __init__(
        self,
        message: str,
        field: str | None = None,
        choices: dict[str, str] | None = None,
        remedies: Iterable[Remedy] = (),
    ) -> None:
        super().__init__(message)
        self.message = message
        self.field = field
        self.choices = choices or {}
        self.remedies = tuple(remedies)

    def afresh(self) -> "InputError":
        """A kept error is raised as a copy, or it would gather every caller's traceback."""
        return InputError(self.message, self.field, self.choices, self.remedies)

    def ways_out(self) -> list[Remedy]:
        chosen = [Remedy(label, {str(self.field): value}) for value, label in self.choices.items()]
        return [*chosen, *self.remedies]


class PassingError(InputError):
    """A refusal that may not recur, such as a lack of time, and so is never remembered."""


def quoted(text: object, longest: int = 60) -> str:
    """A user's text inside a message: one printable line of bounded length."""
    line = " ".join("".join(c if c.isprintable() else " " for c in str(text)[:400]).split())
    return f"“{line[:longest]}…”" if len(line) > longest else f"“{line}”"


def writable(name: str) -> str:
    """A file's name may hold bytes that are no text, which JSON cannot carry."""
    return name.encode(errors="replace").decode()


def listed(items: Iterable[str], most: int = 6, word: str = "and") -> str:
    names = list(items)
    if len(names) > most:
        return f"{', '.join(names[:most])} and {len(names) - most} more"
    return f"{', '.join(names[:-1])} {word} {names[-1]}" if len(names) > 1 else "".join(names)
