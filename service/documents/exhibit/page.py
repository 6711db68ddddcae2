"""The exhibit as one HTML file, which runs no script and prints on one page."""

from service.documents.exhibit import content
from service.documents.printable import template


def write(exhibit: content.Exhibit) -> bytes:
    """Set the exhibit as a web page."""
    return template("exhibit/page.html").render(exhibit=exhibit, page=content).encode()
