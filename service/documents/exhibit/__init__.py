"""A valuation on one page. `content` says what it holds, and a module for each format sets it."""

from importlib import import_module

from service.documents.contents import Contents

ANALYSIS = "valuation"
FORMATS = {"html": "page", "docx": "word", "xlsx": "sheet"}  # the module that writes each


def exhibit_file(contents: Contents, suffix: str, address: str = "") -> bytes:
    """Write the exhibit. It links to the app at `address`, or without one gives a command."""
    # The writers' libraries are slow to load, and most runs need none of them.
    content, writer = (import_module(f"{__name__}.{name}") for name in ("content", FORMATS[suffix]))
    return bytes(writer.write(content.exhibit(contents, address)))
