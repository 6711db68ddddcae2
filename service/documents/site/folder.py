"""Replaces a site's files all together, and touches no file that it did not write."""

import json
import shutil
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from pydantic import BaseModel, ValidationError

from data.errors import InputError, quoted

FORMAT = 1
_MANIFEST = "premia-site.json"
_DRAFT = ".premia-draft"
# What a host or a system may put in a folder that is otherwise empty.
_HARMLESS = {".git", ".github", ".gitignore", ".gitattributes", ".nojekyll", ".DS_Store", "CNAME"}


class _Manifest(BaseModel):
    format: int
    files: list[str]  # those that the next publication replaces, which dated copies are not


def _listed(manifest: Path) -> set[str]:
    try:
        read = _Manifest.model_validate_json(manifest.read_bytes())
    except ValidationError:
        raise InputError(f"{quoted(manifest, 200)} is damaged. Restore it.") from None
    if read.format > FORMAT:
        raise InputError("A newer Premia wrote this site. Upgrade, or publish to another folder.")
    return {*read.files, _MANIFEST}


def own_files(folder: Path) -> set[str]:
    """Return the files that may be replaced. A folder that holds something else is refused."""
    if not folder.exists():
        return set()
    if not folder.is_dir():
        raise InputError(f"{quoted(folder, 200)} is a file. Name a folder for the site.")
    # A publication that was killed leaves its draft, which lists the files that it had moved in.
    manifests = [
        path for path in (folder / _MANIFEST, folder / _DRAFT / _MANIFEST) if path.exists()
    ]
    if not manifests and {path.name for path in folder.iterdir()} - _HARMLESS - {_DRAFT}:
        raise InputError(
            f"{quoted(folder, 200)} holds other files, and is not a site that Premia published. "
            "Name a new or an empty folder."
        )
    return set().union(*map(_listed, manifests))


def _check(folder: Path, names: set[str], own: set[str]) -> None:
    """Refuse to write outside the folder, or over anything that someone else put there."""
    for parent in {(folder / name).parent for name in names | own}:
        if parent.resolve() != parent or not parent.is_relative_to(folder):
            raise InputError(f"{quoted(parent, 200)} leads out of the site. Nothing was changed.")
    for name in sorted(names | own):
        path = folder / name
        if path.is_dir() or (name not in own and path.exists()):
            raise InputError(
                f"Premia did not write {quoted(path, 200)}, which is in the way. Move it."
            )


def _prune(folder: Path, names: set[str]) -> None:
    """Remove the folders of these files, where they are now empty."""
    parents = {parent for name in names for parent in Path(name).parents[:-1]}
    for parent in sorted(parents, reverse=True):
        with suppress(OSError):
            (folder / parent).rmdir()


def _move(moves: list[tuple[Path, Path]]) -> None:
    """Make all the moves, or undo those that were made."""
    done = []
    try:
        for source, target in moves:
            done.append((source, target))
            source.rename(target)
    except BaseException:
        for source, target in reversed(done):
            if not source.exists():
                target.rename(source)
        raise


def replace_site(folder: Path, files: Mapping[str, bytes], lasting: Mapping[str, bytes]) -> None:
    """Put `files` in place of the last publication's, and add `lasting` for good."""
    folder, is_new = folder.resolve(), not folder.exists()
    own, draft = own_files(folder), folder / _DRAFT
    manifest = {"format": FORMAT, "files": sorted(files)}
    new = {**lasting, **files, _MANIFEST: json.dumps(manifest, indent=1).encode()}
    _check(folder, set(new), own)
    old = [folder / name for name in sorted(own) if (folder / name).exists()]
    try:
        draft.mkdir(parents=True, exist_ok=True)
        for at, content in enumerate(new.values()):
            (draft / f"new-{at}").write_bytes(content)
        (draft / "list").write_text(json.dumps(manifest | {"files": sorted({*own, *files})}))
        (draft / "list").replace(draft / _MANIFEST)
        for stale in draft.glob("old-*"):
            stale.unlink()
        for parent in {(folder / name).parent for name in new}:
            parent.mkdir(parents=True, exist_ok=True)
        _move(
            [(path, draft / f"old-{at}") for at, path in enumerate(old)]
            + [(draft / f"new-{at}", folder / name) for at, name in enumerate(new)]
        )
    finally:
        shutil.rmtree(draft, ignore_errors=True)
        _prune(folder, {*own, *new})
        if is_new:
            with suppress(OSError):
                folder.rmdir()
