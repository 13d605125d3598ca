PYTHON ?= python3
BIN := .venv/bin

.PHONY: audit test lint studies

audit: .venv/.installed
	$(BIN)/python -m sofverify.audit

test: .venv/.installed-dev
	$(BIN)/python -m pytest -q -n 2

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

studies: .venv/.installed-dev
	set -e; for study in studies/*.py; do echo "== $$study"; $(BIN)/python $$study; done

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e .
	touch $@

.venv/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e ".[dev]"
	touch $@ .venv/.installed
