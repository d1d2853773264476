# `make` runs the default studies and `make test` the tests. Both set up .venv first.
PYTHON ?= python3
CORES ?= 16
BIN := .venv/bin
READY := .venv/.installed

.PHONY: all install test test-slurm test-wheel lint bench bench-mpc bench-scale
all: $(READY)
	$(BIN)/snakemake --cores $(CORES)

install: $(READY)

$(READY): envs/requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "flexhouse needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --no-deps -r envs/requirements.txt
	$(BIN)/pip install --quiet --no-deps --editable .
	touch $@

test: $(READY)
	$(BIN)/pytest -n 2 --dist loadfile

test-slurm: $(READY)
	tests/cluster/with-slurm.sh $(BIN)/pytest tests/cluster/test_profiles.py

test-wheel: $(READY)
	tests/wheel.sh

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakemake --lint

bench: $(READY)
	$(BIN)/python benchmarks/rules.py
	$(BIN)/python benchmarks/dp.py

bench-mpc: $(READY)
	$(BIN)/python benchmarks/mpc.py

bench-scale: $(READY)
	$(BIN)/python benchmarks/scale.py
