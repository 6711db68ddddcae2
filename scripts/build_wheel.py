"""Hatchling's hook for the wheel, which must install nothing at the top but `premia`.

The repository's packages have generic names, such as `data`. The wheel has them under
`premia._app`, with their imports of one another renamed to match. Nothing else is changed, and an
editable install uses the repository as it is.
"""

import ast
import shutil
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

PRIVATE = ("app.py", "assets", "components", "data", "engine", "pages", "service")
_OURS = {name.removesuffix(".py") for name in PRIVATE}


def renamed(source: str) -> str:
    """Return a module's source with `from data…` as `from premia._app.data…`, line for line."""
    lines = source.split("\n")
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.ImportFrom) and str(node.module).split(".")[0] in _OURS:
            lines[node.lineno - 1] = lines[node.lineno - 1].replace("from ", "from premia._app.", 1)
        elif isinstance(node, ast.Import) and _OURS & {n.name.split(".")[0] for n in node.names}:
            raise ValueError(f"Write `{ast.unparse(node)}` as `from … import …`.")
    return "\n".join(lines)


class PrivatePackages(BuildHookInterface):
    """Gathers the wheel's one package in a temporary folder."""

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        """Copy the packages into place, and rename their imports."""
        self._scratch = tempfile.TemporaryDirectory()
        if version == "editable":
            return
        package, skipped = (
            Path(self._scratch.name, "premia"),
            shutil.ignore_patterns("__pycache__", ".*"),
        )
        shutil.copytree(Path(self.root, "premia"), package, ignore=skipped)
        (package / "_app").mkdir()
        (package / "_app" / "__init__.py").touch()
        for name in PRIVATE:
            if (origin := Path(self.root, name)).is_dir():
                shutil.copytree(origin, package / "_app" / name, ignore=skipped)
            else:
                shutil.copy(origin, package / "_app")
        for path in package.rglob("*.py"):
            path.write_text(renamed(path.read_text("utf-8")), "utf-8", newline="\n")
        build_data["force_include"][str(package)] = "premia"

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        """Remove the temporary folder."""
        self._scratch.cleanup()
