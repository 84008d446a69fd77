PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# The compiled wheel is unpacked here; on PYTHONPATH it shadows the editable, pure install.
SITE := build/site
PYTEST := $(BIN)/python -m pytest -q -n 2

.PHONY: all generate lint compiled system test test-pure test-compiled bench clean

all: generate
	$(BIN)/specwire decode spb_risk examples/funds.bin

$(VENV)/ready: pyproject.toml setup.py requirements-dev.txt
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install -q -r requirements-dev.txt -e .
	touch $@

generate: $(VENV)/ready
	$(BIN)/specwire generate

lint: $(VENV)/ready
	$(BIN)/specwire generate --check
	$(BIN)/ruff check .
	$(BIN)/black --check -q .
	$(BIN)/mypy
	$(BIN)/lint-imports

# The wheel is built from the sdist, so a file missing from either shows up in the tests.
compiled: $(VENV)/ready
	rm -rf dist $(SITE)
	mkdir -p build
	$(BIN)/python -m build --no-isolation > build/build.log 2>&1 || { tail -n 40 build/build.log; exit 1; }
	$(BIN)/python -m pip install -q --no-deps --target $(SITE) dist/*.whl

system:
	bash .ci/system-packages

test-pure: $(VENV)/ready system
	SPECWIRE_BUILD=pure $(PYTEST) -m "not once"

test-compiled: compiled system
	SPECWIRE_BUILD=compiled PYTHONPATH=$(CURDIR)/$(SITE) $(PYTEST)

test: lint test-pure test-compiled

bench: compiled
	PYTHONPATH=$(CURDIR)/$(SITE) $(BIN)/python benchmarks/run.py

clean:
	rm -rf build dist $(VENV) *.egg-info
