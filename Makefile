# Each target makes a venv and installs what it needs. Choose the interpreter with PYTHON=...
PYTHON ?= python3
BIN := .venv/bin
LOWEST := .venv-lowest

.PHONY: demo quick test lint benchmark lowest vsix bytecode

demo: .venv/installed
	$(BIN)/ufls-compile models/gb2030.ufls --report

test: .venv/installed-dev bytecode
	$(BIN)/python -m pytest -q -n auto --maxprocesses 4 --dist worksteal

quick: .venv/installed-dev bytecode
	$(BIN)/python -m pytest -q -n auto --maxprocesses 4 --dist worksteal -m "not slow"

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy

benchmark: .venv/installed-benchmark bytecode
	$(BIN)/python -m benchmarks $(ARGS)

# As pip does for a wheel. Where Python writes none itself, every process would compile the source.
bytecode: | $(BIN)/python
	$(BIN)/python -m compileall -q ufls_dsl

# The VS Code extension, as dist/ufls.vsix. It needs Node.js 20 or later.
vsix:
	mkdir -p dist
	cd editors/vscode && npm ci --ignore-scripts --no-audit --no-fund
	cd editors/vscode && npx --yes --ignore-scripts @vscode/vsce@3.2.2 package \
		--allow-missing-repository --skip-license --out ../../dist/ufls.vsix

# Checks the floors in pyproject.toml, in a venv of its own with the lowest versions that they allow.
# The tests solve, simulate and run a study, and reach each dependency.
lowest: $(LOWEST)/installed
	$(LOWEST)/bin/python -m pytest -q tests/release tests/solvers/test_highs.py \
		tests/solvers/test_through_cvxpy.py tests/results/test_files.py \
		tests/series/test_formats.py tests/studies/test_cluster.py tests/search/test_settling.py \
		tests/lsp/test_diagnostics.py

$(LOWEST)/installed: pyproject.toml scripts/lowest_versions.py
	$(PYTHON) -m venv --clear $(LOWEST)
	$(LOWEST)/bin/python scripts/lowest_versions.py > $(LOWEST)/constraints.txt
	$(LOWEST)/bin/python -m pip install --quiet --constraint $(LOWEST)/constraints.txt \
		--editable '.[dask]' hypothesis pytest pytest-lsp syrupy
	touch $@

$(BIN)/python:
	$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[$*]'
	touch $@ .venv/installed
