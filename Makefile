# Each target sets up what it needs in .venv. Only Python 3.11+ and Rust must be there.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PIP := $(BIN)/python -m pip --disable-pip-version-check --quiet
PACKAGES := plugins/mosim-battery plugins/mosim-electrolyser
CORE := pyproject.toml Cargo.toml Cargo.lock $(shell find rust -name '*.rs')

.PHONY: demo test lint bench docs dist test-lowest

demo: $(VENV)/.mosim
	$(BIN)/mosim demo

test: dist
	cargo test --quiet
	MOSIM_WHEEL=$$(ls $(CURDIR)/dist/*.whl) $(BIN)/pytest -n auto --dist loadfile --no-loadscope-reorder $(TESTS)

lint: $(VENV)/.tools
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports
	cargo fmt --check
	PYO3_PYTHON=$(abspath $(BIN)/python) cargo clippy --quiet --all-targets --all-features -- -D warnings

bench: $(VENV)/.tools
	$(PIP) install --group bench
	$(BIN)/python -m benchmarks.run
	$(BIN)/python -m benchmarks.plugin_cost

docs: $(VENV)/.mosim
	$(BIN)/python docs/reference.py

dist: $(VENV)/.tools
	rm -rf dist
	$(BIN)/maturin build --release --quiet --interpreter $(BIN)/python --out dist
	$(BIN)/maturin sdist --out dist

# The whole suite again, on the lowest version of each dependency that pyproject.toml allows.
test-lowest: $(VENV)/.tools
	$(PYTHON) -m venv .venv-lowest
	$(BIN)/python .ci/lowest.py > .venv-lowest/constraints.txt
	PIP_CONSTRAINT=$(CURDIR)/.venv-lowest/constraints.txt $(MAKE) VENV=.venv-lowest test

$(VENV)/.pip:
	$(PYTHON) -m venv $(VENV)
	$(PIP) install --upgrade 'pip>=25.1'
	touch $@

$(VENV)/.mosim: $(VENV)/.pip $(CORE)
	$(PIP) install --editable .
	touch $@

$(VENV)/.tools: $(VENV)/.pip $(CORE) $(PACKAGES:=/pyproject.toml)
	$(PIP) install --editable '.[xgboost,dask,parquet,testing]' --group test --group lint
	$(PIP) install --no-deps $(PACKAGES:%=--editable %)
	touch $@ $(VENV)/.mosim
