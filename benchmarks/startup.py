"""How soon the command answers, against Python's import of the libraries that it needs."""

import os
import subprocess
import sys
import tempfile
from functools import partial

from benchmarks.timing import compare_time, report


def main() -> int:
    """Time the help and a cached overview."""
    with tempfile.TemporaryDirectory() as home:

        def python(*words: str) -> None:
            environment = os.environ | {"PREMIA_HOME": home}
            subprocess.run(
                [sys.executable, *words], env=environment, capture_output=True, check=True
            )

        premia, importing = partial(python, "-m", "service.cli"), partial(python, "-c")
        overview = partial(premia, "run", "overview", "sp500")
        overview()
        return report(
            [
                compare_time(
                    "premia --help / import numpy",
                    partial(premia, "--help"),
                    partial(importing, "import numpy"),
                    3,
                ),
                compare_time(
                    "cached overview / import pandas, scipy.stats",
                    overview,
                    partial(importing, "import pandas, scipy.stats"),
                    1,
                ),
            ]
        )


if __name__ == "__main__":
    sys.exit(main())
