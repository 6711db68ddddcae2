PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --disable-pip-version-check --quiet
PYTEST := $(BIN)/pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder
# The modules in some folders that run as programs.
programs = $(subst /,.,$(basename $(sort $(shell grep -l '^if __name__' $(1:=/*.py)))))
# Every program runs, even after one has failed.
run_each = status=0; for name in $(1); do \
	echo "== $$name"; $(BIN)/python -m $$name || status=1; done; exit $$status

.PHONY: run compile lint quick test bench validate data

# Options pass through, as in: make run ARGS="--port 8060"
run: $(VENV)/.installed
	$(BIN)/premia serve $(ARGS)

# Once, so that the test processes do not each compile the same code.
compile: $(VENV)/.installed
	$(BIN)/python -m compileall -q app.py components data engine pages premia service
	$(BIN)/premia compile

lint: $(VENV)/.installed-dev node_modules
	node_modules/.bin/eslint .
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The tests that are marked neither slow nor browser.
quick: $(VENV)/.installed-dev
	$(PYTEST) -m "not slow and not browser" --ignore tests/browser $(ARGS)

test: compile lint
	$(PYTEST) $(ARGS)

# Speed and memory.
bench: $(VENV)/.installed-dev
	@$(call run_each,$(call programs,benchmarks))

# Coverage of intervals, sweeps and generated files.
validate: $(VENV)/.installed-dev
	@$(call run_each,$(call programs,validation validation/coverage))

data: $(VENV)/.installed
	$(BIN)/python -m scripts.build_bundled $(ARGS)

node_modules: package.json
	npm install --no-package-lock --no-audit --no-fund --loglevel error
	@touch $@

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
