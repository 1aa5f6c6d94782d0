PYTHON ?= python3
CORES ?= 8
BIN := .venv/bin
READY := .venv/ready
UV := uv==0.13.15
# The tests have a process for each core, so BLAS needs no threads.
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses auto --dist worksteal --ignore tests/whole

.PHONY: all environment example test test-slow test-studies test-whole test-cluster lint benchmark lock

all: $(READY)
	@$(BIN)/compoundlife reproduce --cores $(CORES)

environment: $(READY)

example: $(READY)
	@$(BIN)/compoundlife reproduce manuscripts --cores $(CORES) --configfile examples/lfrp.yaml

test: $(READY)
	$(PYTEST) -m "not slow and not study"

test-slow: $(READY)
	$(PYTEST) -m slow

# Long statistical studies. Run them after any change to estimation, intervals or the audit's rules.
test-studies: $(READY)
	$(PYTEST) -m study

# The tests that install the package, or run the whole pipeline.
test-whole: $(READY)
	$(BIN)/pytest --numprocesses auto --dist loadfile tests/whole

# Starts a one-node Slurm of its own, so it needs root and Debian's slurm-wlm, munge and iproute2.
test-cluster: $(READY)
	tests/cluster/with_slurm.sh $(BIN)/pytest tests/cluster/through_slurm.py

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint

benchmark: $(READY)
	$(BIN)/uv pip install --quiet --python $(BIN)/python --group benchmark \
		--constraint envs/requirements.txt
	$(BIN)/python benchmarks/rebuild.py
	$(BIN)/python benchmarks/own_data.py
	$(BIN)/python benchmarks/regression.py
	$(BIN)/python benchmarks/predictions.py
	$(BIN)/python benchmarks/chains.py
	$(BIN)/python benchmarks/study.py

lock: $(READY)
	$(BIN)/uv pip compile pyproject.toml --group dev --universal --python-version 3.11 \
		--generate-hashes --no-header --no-annotate --quiet --output-file envs/requirements.txt

# Compiled bytecode matters: every job of the pipeline starts a new interpreter.
$(READY): envs/requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "compoundlife needs Python 3.11 or later; name one with make PYTHON=...")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet $(UV)
	$(BIN)/uv pip install --quiet --python $(BIN)/python --compile-bytecode --require-hashes \
		--requirement envs/requirements.txt
	$(BIN)/uv pip install --quiet --python $(BIN)/python --no-deps --no-build-isolation --editable .
	touch $@
