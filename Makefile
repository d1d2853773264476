# `make` runs the default studies and `make test` the tests. Both set up .venv first.
PYTHON ?= python3
CORES ?= 16
BIN := .venv/bin
READY := .venv/.installed
# Building these from source takes long and needs more than a C compiler, so pip is to take a wheel or give up.
PIP_INSTALL := $(BIN)/pip install --quiet $(PIP_FLAGS) \
	--only-binary contourpy,h5py,highspy,llvmlite,matplotlib,netCDF4,numba,numpy,pandas,pillow,scipy
LOWEST := .venv/lowest
PEERS := .venv/peers

export UNPINNED := The pinned versions cannot be installed here. Trying the newest ones that fit this system.
define UNSUPPORTED
flexhouse could not be installed; pip says why above.
It needs Linux with glibc 2.28 or later, or macOS 14 or later (13 on Intel).
Python 3.14 and later also need a C compiler. Without one: rm -r .venv && make PYTHON=python3.13
endef
export UNSUPPORTED

.PHONY: all install test test-slurm test-wheel test-lowest lint bench bench-planners bench-mpc bench-scale bench-release bench-households bench-shares bench-stepping bench-peers
all: $(READY)
	$(BIN)/snakemake --cores $(CORES)

install: $(READY)

$(READY): envs/requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "flexhouse needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	@echo "Installing the packages of envs/requirements.txt."
	@$(PIP_INSTALL) --no-deps -r envs/requirements.txt --editable . || \
	  { echo "$$UNPINNED"; $(PIP_INSTALL) --prefer-binary --editable '.[dev,cluster]'; } || \
	  { echo "$$UNSUPPORTED" >&2; exit 1; }
	touch $@

test: $(READY)
	OMP_NUM_THREADS=1 $(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder

test-slurm: $(READY)
	tests/cluster/with-slurm.sh $(BIN)/pytest tests/cluster/test_profiles.py

test-wheel: $(READY)
	tests/wheel.sh

# The tests, on the lowest version of each direct dependency that pyproject.toml allows.
test-lowest: $(READY)
	$(BIN)/python -m venv --clear $(LOWEST)
	$(LOWEST)/bin/pip install --quiet uv
	$(LOWEST)/bin/uv pip install --quiet --python $(LOWEST) --compile-bytecode --resolution lowest-direct --editable .
	$(LOWEST)/bin/uv pip install --quiet --python $(LOWEST) gymnasium hypothesis jsonschema psutil pytest pytest-xdist
	$(LOWEST)/bin/pytest $(TESTS)

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakemake --lint

bench: $(READY)
	$(BIN)/python benchmarks/rules.py
	$(BIN)/python benchmarks/dp.py

bench-planners bench-mpc bench-scale bench-release bench-households bench-shares bench-stepping: bench-%: $(READY)
	$(BIN)/python benchmarks/$*.py

# The peers have their own bounds on numpy and the like, so they stay out of the pinned environment.
$(PEERS)/.installed: benchmarks/peers.txt pyproject.toml
	$(PYTHON) -m venv $(PEERS)
	$(PEERS)/bin/pip install --quiet uv
	$(PEERS)/bin/uv pip install --quiet --python $(PEERS) --editable . -r benchmarks/peers.txt
	touch $@

bench-peers: $(PEERS)/.installed
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(PEERS)/bin/python benchmarks/peers.py
