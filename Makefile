PYTHON ?= python3
REPEATS ?= 20000
REGISTRY ?= estimates
OUTPUT_DIR ?= outputs

BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --no-compile --disable-pip-version-check -c constraints.txt
BUILD := --registry "$(REGISTRY)" --output-dir "$(OUTPUT_DIR)" --repeats $(REPEATS)

# pip skips compiling, so Python must be free to cache each module when it first imports it.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: tables refresh verify install test test-slow lint benchmark

tables: install
	$(BIN)/presymp tables $(BUILD)

# Silent when nothing changed, so that cron sends no mail.
refresh: install
	@$(BIN)/presymp refresh $(BUILD)

verify: install
	$(BIN)/presymp verify

install: .venv/installed

test: .venv/installed-dev
	$(BIN)/pytest -q -n 2

test-slow: .venv/installed-dev
	$(BIN)/pytest -q -n 2 -m slow

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

benchmark: .venv/installed-dev
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m benchmarks $(ONLY)

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "presymp needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/python
	$(PIP) -e .
	@touch $@

.venv/installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(PIP) -e '.[dev]'
	@touch $@ .venv/installed
