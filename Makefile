PYTHON ?= python3
VENV := .venv
BIN := $(VENV)/bin
NATIVE := $(shell find include sdk_stub driver/native -name '*.[ch]' -o -name '*.cpp' -o -name CMakeLists.txt)
PACKAGES := $(shell find driver/irex -name __init__.py)

.PHONY: demo test lint docs install clean results bench bench-scale

demo: $(VENV)/runnable
	$(BIN)/irex demo -o irex-demo

test: install
	$(BIN)/pytest -n auto --dist loadgroup

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: install
	$(BIN)/mkdocs build --strict
	@echo 'Manual: build/docs/index.html'

install: $(VENV)/installed

# Python sources are used in place; a change to the C sources rebuilds the libraries. The
# installation lists the packages, so a new one calls for it too.
INSTALLED_FROM := pyproject.toml CMakeLists.txt $(NATIVE) $(PACKAGES)

# Only what running needs.
$(VENV)/runnable: $(INSTALLED_FROM)
	test -x $(BIN)/pip || $(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable .
	touch $@

# That, and the development tools.
$(VENV)/installed: $(INSTALLED_FROM)
	test -x $(BIN)/pip || $(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@ $(VENV)/runnable

# Only the tables that are small, and that name no image.
KEPT := accuracy compression failure_rates sufficiency interoperability recommendation \
        quality_prediction fusion score_shift
STUDY := build/synthetic-400

$(STUDY)/eyes/manifest.csv: | $(VENV)/runnable
	$(BIN)/irex corpus synth $(@D) --subjects 400 --captures 3

results: $(VENV)/runnable $(STUDY)/eyes/manifest.csv
	$(BIN)/irex run experiments/synthetic-400.toml -o $(STUDY)/results
	rm -rf results/tables results/figures
	mkdir -p results/tables results/figures
	cp $(KEPT:%=$(STUDY)/results/tables/%.csv) results/tables
	cp $(STUDY)/results/figures/size.png results/figures

clean:
	rm -rf $(VENV) build dist irex-demo

# bob.measure pins old releases of numpy, so the peers get an environment of their own.
PEERS := build/peers

$(PEERS)/installed: $(INSTALLED_FROM)
	test -x $(PEERS)/bin/pip || $(PYTHON) -m venv $(PEERS)
	$(PEERS)/bin/pip install --quiet --editable . score-analysis scikit-learn numba h5py tabulate
	$(PEERS)/bin/pip install --quiet --no-deps bob.measure bob.io.base pyeer
	touch $@

bench: $(PEERS)/installed
	$(PEERS)/bin/python experiments/benchmarks/ratios.py $(ONLY)

bench-scale: install
	$(BIN)/python experiments/benchmarks/scale.py
