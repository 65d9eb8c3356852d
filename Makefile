# `make demo` and `make test` need only Python 3.11 or later and Rust. All builds are release builds.
PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
export VIRTUAL_ENV := $(abspath $(VENV))

.PHONY: demo build test lint bench

demo: build
	$(BIN)/perfrs estimate antel --seed 1

build: $(VENV)/.build
	PIP_QUIET=1 $(BIN)/maturin develop --release --quiet

test: build $(VENV)/.test
	cargo test --release --quiet
	$(BIN)/pytest -q

lint: build $(VENV)/.test $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/python -m mypy.stubtest perfrs._core
	cargo fmt --check
	rustfmt --check --edition 2024 benches/scalar.rs
	PYO3_PYTHON=$(BIN)/python cargo clippy --quiet --all-targets --all-features -- -D warnings
	clippy-driver --edition 2024 --emit metadata --out-dir target -D warnings benches/scalar.rs

bench: build $(VENV)/.test $(VENV)/.bench
	$(BIN)/pytest -q benches

$(VENV)/.pip:
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet "pip>=25.1"
	touch $@

# One stamp for each dependency group in pyproject.toml.
$(addprefix $(VENV)/.,build test lint bench peers): $(VENV)/.%: pyproject.toml $(VENV)/.pip
	$(BIN)/python -m pip install --quiet --no-compile --group $*
	touch $@
