"""This script loads the Stata, Parquet or JSON file on its standard input, and pickles an answer.

The answer is a pair: ("sheets", [(rows, title, notes, labels), …]), ("refused", message),
("memory", None) or ("damaged", None).
"""

import faulthandler
import gc
import os
import pickle
import sys
from contextlib import suppress
from types import ModuleType


def _loader(kind: str) -> ModuleType:
    """Import only the module that is needed, since pandas is slow to import."""
    if kind == "Stata":
        from data.reader.grids.formats import stata

        return stata
    if kind == "Parquet":
        from data.reader.grids.formats import parquet

        return parquet
    from data.reader.grids.formats import json_replies

    return json_replies


def _limit_memory(memory: int) -> None:
    if sys.platform != "win32":
        with suppress(ImportError, OSError, ValueError):  # the caller watches the memory as well
            import resource

            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_AS, (memory, memory))


def main() -> None:
    """Load the file within the limits that the arguments give."""
    memory, seconds, root, kind, name = sys.argv[1:]
    faulthandler.dump_traceback_later(int(seconds), exit=True)  # even if the caller is killed
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # each thread reserves memory
    if root not in sys.path:
        sys.path.insert(0, root)
    gc.disable()
    from data.errors import InputError

    loader = _loader(kind)
    _limit_memory(int(memory))
    try:
        sheets = loader.load(name, sys.stdin.buffer.read())
        answer = pickle.dumps(("sheets", [tuple(sheet) for sheet in sheets]))
    except InputError as problem:
        answer = pickle.dumps(("refused", problem.message))
    except BaseException as error:  # a Rust panic is not an Exception
        answer = pickle.dumps(("memory" if isinstance(error, MemoryError) else "damaged", None))
    sys.stdout.buffer.write(answer)


if __name__ == "__main__":
    main()
