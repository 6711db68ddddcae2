"""Small JSON files under PREMIA_HOME, each of which is written whole or not at all."""

import os
import secrets
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from pydantic import BaseModel

from data.errors import InputError

Record = TypeVar("Record", bound=BaseModel)


def read_record(path: Path, kind: type[Record]) -> Record | None:
    """Return the record in a file, or None if the file is absent or damaged."""
    with suppress(OSError, ValueError):
        return kind.model_validate_json(path.read_bytes())
    return None


def write_record(path: Path, record: BaseModel) -> None:
    """Replace a file with a record, by one rename."""
    draft = path.with_name(f".{secrets.token_hex(8)}")
    try:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        with draft.open("wb") as stream:
            stream.write(record.model_dump_json().encode())
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(path)
    except OSError as error:
        with suppress(OSError):
            draft.unlink()
        raise InputError(
            f"It could not be stored ({error.strerror}). Check that PREMIA_HOME has room and that "
            "you can write to it."
        ) from error
