"""The folder of each view, which its name decides."""

import hashlib
import re
from collections import Counter
from collections.abc import Sequence

from anyascii import anyascii

from service.running.views import Resolved

_LONGEST = 60
_DEVICE = re.compile(r"con|prn|aux|nul|(com|lpt)\d")  # Windows allows no folder of these names
_VINTAGE = re.compile(r"@[^,;]*")


def _tag(*parts: object) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:6]


def slug(name: str) -> str:
    """Return a safe name as it is, and any other in safe letters with a hash of its own."""
    plain = "-".join(re.findall(r"[a-z0-9]+", anyascii(name).lower()))[:_LONGEST].strip("-")
    if plain and plain == name and not _DEVICE.fullmatch(plain):
        return plain
    return f"{plain or 'view'}-{_tag(name)}"


def _lasting(view: Resolved) -> object:
    """Return what tells a view from its namesakes, and stays the same when its data is updated."""
    if view.view:
        return view.view.id
    options = view.options.items()
    return view.path, sorted(
        (name, _VINTAGE.sub("", value)) for name, value in options if name not in ("end", "release")
    )


def _exact(view: Resolved) -> object:
    digests = [source.digest for source in (*view.found, *view.compared)]
    return view.name, view.note, view.follows, sorted(view.options.items()), digests


def usual_folder(view: Resolved) -> str:
    """Return the folder that a view has unless another one claims it too."""
    return slug(view.name or view.analysis.name)


def by_folder(views: Sequence[Resolved]) -> dict[str, Resolved]:
    """Give each view a folder, whatever their order. A view that is given twice counts once."""
    distinct = list({_tag(_lasting(v)) + ascii(_exact(v)): v for v in views}.values())
    folders = [usual_folder(view) for view in distinct]
    for identity in (_lasting, _exact):
        claims = Counter(folders)
        folders = [
            folder if claims[folder] == 1 else f"{folder}-{_tag(identity(view))}"
            for folder, view in zip(folders, distinct, strict=True)
        ]
    return dict(zip(folders, distinct, strict=True))
