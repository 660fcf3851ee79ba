PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
INSTALLED := $(VENV)/.installed
READY := $(VENV)/.ready
PIP := $(BIN)/pip install --quiet --disable-pip-version-check -c requirements.txt

# Tests start Python hundreds of times, and it must not compile the source anew each time.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: verify test lint campaigns benchmarks long-campaign mutants

verify: $(INSTALLED)
	$(BIN)/crossbuck verify

test: $(READY)
	$(BIN)/pytest -n auto --dist worksteal -m "not campaign"

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

campaigns: $(READY)
	$(BIN)/pytest -m campaign -s

benchmarks: $(READY)
	$(BIN)/python benchmarks/engines.py
	$(BIN)/python benchmarks/day.py
	$(BIN)/python benchmarks/line.py
	$(BIN)/python benchmarks/faults.py
	$(BIN)/python benchmarks/captures.py
	$(BIN)/python benchmarks/release.py
	$(BIN)/python -m benchmarks.suite

long-campaign: $(READY)
	$(BIN)/python benchmarks/campaign.py

mutants: $(READY)
	$(BIN)/python -m benchmarks.mutants

$(BIN)/pip:
	$(PYTHON) -m venv $(VENV)

$(INSTALLED): pyproject.toml requirements.txt | $(BIN)/pip
	$(PIP) -e .
	touch $@

$(READY): pyproject.toml requirements.txt | $(BIN)/pip
	$(PIP) -e ".[dev]"
	touch $@ $(INSTALLED)
