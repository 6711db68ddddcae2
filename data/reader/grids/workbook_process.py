"""This script loads the workbook on its standard input, and writes a pickled answer.

It imports nothing of ours, so that it starts in milliseconds. The answer is a pair:
("sheets", [(name, rows), …]), ("shape", (rows, columns)), ("memory", None) or ("damaged", None).
"""

import faulthandler
import io
import pickle
import sys
from contextlib import suppress
from typing import Any

from python_calamine import CalamineWorkbook


def _limit_resources(memory: int, seconds: int) -> None:
    faulthandler.dump_traceback_later(seconds, exit=True)  # even if the caller is killed
    if sys.platform != "win32":
        with suppress(ImportError, OSError, ValueError):  # the caller watches the memory as well
            import resource

            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_AS, (memory, memory))


def _load(content: bytes, most_rows: int, most_cells: int) -> tuple[str, Any]:
    sheets = []
    with CalamineWorkbook.from_filelike(io.BytesIO(content)) as workbook:
        for name in workbook.sheet_names:
            sheet = workbook.get_sheet_by_name(name)
            rows, columns = (last + 1 for last in sheet.end or (-1, -1))
            most_cells -= rows * columns
            if rows > most_rows or most_cells < 0:
                return "shape", (rows, columns)
            sheets.append((name, sheet.to_python(skip_empty_area=False)))
            del sheet  # or two would be held at once
    return "sheets", sheets


def main() -> None:
    """Load the workbook within the limits that the arguments give."""
    memory, seconds, most_rows, most_cells = map(int, sys.argv[1:])
    _limit_resources(memory, seconds)
    try:
        answer = pickle.dumps(_load(sys.stdin.buffer.read(), most_rows, most_cells))
    except BaseException as error:  # a Rust panic is not an Exception
        is_large = isinstance(error, MemoryError) or "limit exceeded" in str(error)
        answer = pickle.dumps(("memory" if is_large else "damaged", None))
    sys.stdout.buffer.write(answer)


if __name__ == "__main__":
    main()
