"""This module holds the error that users see, and helpers for wording its messages."""

from collections.abc import Iterable

from data.alerts import Remedy


class InputError(Exception):
    """The input is bad or ambiguous. The message names the cause and the fix.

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

    def fresh_copy(self) -> "InputError":
        """Return a copy to raise, since a cached error would gather every caller's traceback."""
        return type(self)(self.message, self.field, self.choices, self.remedies)

    def all_remedies(self) -> list[Remedy]:
        """Return the choices and the other remedies as one list of remedies."""
        chosen = [Remedy(label, {str(self.field): value}) for value, label in self.choices.items()]
        return [*chosen, *self.remedies]


class IncompleteError(InputError):
    """The input is right so far, and needs one more value, which `field` names."""


class TransientError(InputError):
    """The failure may not recur, as with a lack of time, so it is never cached."""


def one_line(text: str) -> str:
    """Put a user's text on one line, with spaces in place of any control characters."""
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def quoted(text: object, longest: int = 60) -> str:
    """Quote a user's text for a message, as one printable line of bounded length."""
    line = one_line(str(text)[:400])
    return f"“{line[:longest]}…”" if len(line) > longest else f"“{line}”"


def writable(name: str) -> str:
    """Replace the bytes of a file's name that are not valid text, which JSON cannot carry."""
    return name.encode(errors="replace").decode()


def listed(items: Iterable[str], most: int = 6, word: str = "and") -> str:
    """Join items as in "a, b and c", giving only a count of those past the first `most`."""
    names = list(items)
    if len(names) > most:
        return f"{', '.join(names[:most])} and {len(names) - most} more"
    return f"{', '.join(names[:-1])} {word} {names[-1]}" if len(names) > 1 else "".join(names)
