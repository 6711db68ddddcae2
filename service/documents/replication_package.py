"""A replication package: a view's data, a script that computes it again, and what to expect."""

import io
import json
import re
import zipfile
from importlib import metadata

from data.origins import catalogue
from data.origins.sources import Source
from service.contract.releases import RELEASE
from service.documents.citations import bibtex
from service.documents.contents import Contents, one_line, options_of
from service.running.runner import Task

_NUMERICAL = ("arro3-io", "numba", "numpy", "pandas", "python-calamine", "scipy")
_README = """Replication package, made by Premia {release}

{answers}

To compute these figures again, install that release of Premia in a fresh environment, and run the
script from anywhere. URL is the clone address of Premia's repository.

    python -m pip install --constraint constraints.txt git+URL
    python replicate.py

It prints each result, and exits with 1 if a figure differs from expected.json by more than a
millionth of its size. The data in data/ belongs to its compilers; citations.bib has the references.

{facts}
"""
_SCRIPT = '''"""Computes the figures in expected.json again, from the files in data/."""

import json
import math
import os
import sys
from pathlib import Path

import premia

os.chdir(Path(__file__).parent)
if premia.__version__ != {release!r}:
    print("This package was made by Premia {release}, and this is", premia.__version__)

results = {{}}
{calls}

differences = []
for name, figures in json.loads(Path("expected.json").read_text(encoding="utf-8")).items():
    print(ascii(results[name].answer) if sys.stdout.encoding != "utf-8" else results[name].answer)
    for figure, expected in figures.items():
        found = results[name].headline.get(figure, math.nan)
        if expected is None and math.isnan(found):
            continue
        if expected is None or not math.isclose(found, expected, rel_tol=1e-6, abs_tol=1e-10):
            differences.append(f"{{name}}: {{figure}} is {{found}}, and {{expected}} was expected.")
print("\\n".join(differences) or "Every figure is as expected.")
sys.exit(bool(differences))
'''


def _safe(name: str) -> str:
    """Keep a file's name, from which the reader takes hints, as far as every system allows."""
    return re.sub(r"[^\w ^().&-]", "_", name)[-120:].strip(". ") or "file"


def _paths(source: Source, members: dict[str, bytes]) -> list[str]:
    """Put a source's files among the members, and return the words that name it in the script."""
    paths = []
    for file in source.files:
        folders = (f"data/{number}/" for number in range(1, len(members) + 2))
        paths.append(
            next(
                p
                for f in folders
                if members.get(p := f + _safe(file.name), file.content) == file.content
            )
        )
        members[paths[-1]] = file.content
    # A bundled set is copied for the reader, and goes by name so that it keeps its title.
    return [source.reference] if catalogue.is_bundled(source.reference) else paths


def _call(task: Task, members: dict[str, bytes]) -> str:
    data = [path for source in task.inputs.sources for path in _paths(source, members)]
    compared = [
        "+".join(_paths(each.uncorrected, members))
        + each.reference.removeprefix(each.uncorrected.reference)
        for each in task.inputs.compared
    ]
    options = options_of(task) | ({"compare": compared} if compared else {})
    name = task.analysis.name
    arguments = [ascii(name), ascii(data), *(f"{k}={value!a}" for k, value in options.items())]
    return (
        f"results[{name!a}] = premia.run(\n" + "".join(f"    {each},\n" for each in arguments) + ")"
    )


def package(contents: Contents) -> bytes:
    """Write a page's results as a zip. It contains the data, and no upload's id."""
    parts, _ = contents.results()
    expected = {part.report.request["analysis"]: part.report.headline for part in parts}
    members: dict[str, bytes] = {}
    calls = [_call(task, members) for task in contents.tasks if task.analysis.name in expected]
    pins = {"premia": RELEASE} | {name: metadata.version(name) for name in _NUMERICAL}
    texts = {
        "README.txt": _README.format(
            release=RELEASE,
            answers="\n\n".join(one_line(part.answer) for part in parts),
            facts="\n".join(f"{label}: {text}" for label, text in contents.facts()),
        ),
        "replicate.py": _SCRIPT.format(release=RELEASE, calls="\n".join(calls)),
        "expected.json": json.dumps(expected, indent=1) + "\n",
        "constraints.txt": "".join(f"{name}=={version}\n" for name, version in pins.items()),
        "citations.bib": bibtex(contents),
    }
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, content in (
            {name: text.encode() for name, text in texts.items()} | members
        ).items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return packed.getvalue()
