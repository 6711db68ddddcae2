"""An import-linter contract: from outside a subject's folder, only its exports are imported."""

from grimp import ImportGraph
from importlinter import Contract, ContractCheck, output

_SUBJECTS = "service.analyses"


class SubjectWalls(Contract):
    """The contract that pyproject.toml names `subject_walls`."""

    def check(self, graph: ImportGraph, verbose: bool, **_: object) -> ContractCheck:
        """Find the imports that reach past a subject's exports."""
        breaches = [
            f"{importer} imports {module}"
            for subject in graph.find_children(_SUBJECTS)
            for module in graph.find_descendants(subject) - {f"{subject}.exports"}
            for importer in graph.find_modules_that_directly_import(module)
            if not importer.startswith(f"{subject}.")
        ]
        return ContractCheck(kept=not breaches, metadata={"breaches": breaches})

    def render_broken_contract(self, check: ContractCheck) -> None:
        """Print each such import."""
        for breach in sorted(check.metadata["breaches"]):
            output.print_error(breach)
