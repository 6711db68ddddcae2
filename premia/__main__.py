"""The `premia` command, which `python -m premia` also runs."""

import sys
from pathlib import Path


def main() -> int:
    """Run the command that the arguments name, and return its exit status."""
    root = Path(__file__).resolve().parents[1]
    if (root / "scripts" / "build_wheel.py").exists():  # in a clone, a user's data.py must not win
        sys.path.insert(0, str(root))
    from service.cli import main as run_command

    return run_command()


if __name__ == "__main__":
    sys.exit(main())
