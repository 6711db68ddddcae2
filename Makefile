PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --disable-pip-version-check --quiet
BENCHMARKS := $(filter-out __init__ live timing visitor,$(basename $(notdir $(wildcard benchmarks/*.py))))

.PHONY: run compile lint test bench data

# Options pass through, as in: make run ARGS="--port 8060"
run: $(VENV)/.installed
	$(BIN)/premia serve $(ARGS)

# Once, so that the test processes do not each compile the same code.
compile: $(VENV)/.installed-dev
	$(BIN)/python -m compileall -q app.py benchmarks components data engine pages service
	$(BIN)/premia compile

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

test: compile lint
	$(BIN)/pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder $(ARGS)

# Every benchmark runs, even after one has failed.
bench: $(VENV)/.installed-dev
	@status=0; for name in $(sort $(BENCHMARKS)); do \
		echo "== $$name"; $(BIN)/python -m benchmarks.$$name || status=1; \
	done; exit $$status

data: $(VENV)/.installed
	$(BIN)/python -m scripts.build_bundled $(ARGS)

$(VENV)/.created:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null || { \
		echo "Premia needs Python 3.11 or newer, and '$(PYTHON)' is older or missing." >&2; \
		echo "Install one and name it, as in: make $(or $(MAKECMDGOALS),run) PYTHON=python3.12" >&2; \
		exit 1; }
	$(PYTHON) -m venv $(VENV)
	@touch $@

$(VENV)/.installed: $(VENV)/.created requirements.txt pyproject.toml
	@echo "Installing Premia and its dependencies into $(VENV). The first time takes a minute or two."
	@$(INSTALL) --requirement requirements.txt
	@$(INSTALL) --no-deps --editable .
	@touch $@

$(VENV)/.installed-dev: $(VENV)/.installed requirements-dev.txt
	@echo "Installing the development tools into $(VENV)."
	@$(INSTALL) --requirement requirements-dev.txt
	@touch $@
