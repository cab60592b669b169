PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo docs test lint verify benchmark test-long test-browser

demo: $(VENV)/.installed
	$(BIN)/python src/run.py -m rule=rl aspiration=0.5,1.25

# Any warning fails it, such as a link to a page or a heading that does not exist.
docs: $(VENV)/.installed
	$(BIN)/sphinx-build --quiet --fresh-env --fail-on-warning docs docs/_build
	@echo "The manual: docs/_build/index.html"

test: $(VENV)/.installed
	$(BIN)/python -m pytest -n 2

test-long: $(VENV)/.installed
	$(BIN)/python -m pytest -n 2 -m long

lint: $(VENV)/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# Needs Chromium on the PATH, or named in MOODYNET_CHROMIUM.
test-browser: $(VENV)/.installed
	$(BIN)/python -m pytest -m browser

verify: $(VENV)/.installed
	for name in reference literature theory evolution fit interruptions; do $(BIN)/python verification/$$name.py || missed=1; done; exit $${missed:-0}

benchmark: $(VENV)/.installed
	for name in engine sequential public_goods release overhead scaling paper theory network_files fit explorer; do $(BIN)/python benchmarks/$$name.py || missed=1; done; exit $${missed:-0}

$(VENV)/.installed: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(0 if (3, 11) <= sys.version_info[:2] <= (3, 13) else "moodynet needs Python 3.11 to 3.13. Name one: make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)
	@echo "Installing the dependencies; this takes a minute or two."
	$(BIN)/python -m pip install --quiet -c constraints.txt -e '.[dev]'
	touch $@
