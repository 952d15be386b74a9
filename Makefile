PYTHON ?= python3
CITY ?= beijing
BUILDING ?= hotel
POINT ?= recommended
FORMAT ?= nl
ARGS ?=

# These reach the shell as variables, unexpanded, so that a path may hold spaces, quotes or $.
unexport CITY BUILDING
export TRIGEN_CITY := $(value CITY)
export TRIGEN_BUILDING := $(value BUILDING)
SITE_ARGS := --building="$$TRIGEN_BUILDING" -- "$$TRIGEN_CITY"

BIN := .venv/bin
PACKAGES := cases models solvers postprocess workflows cli

.PHONY: setup case study export paper papers bench docs test lint

setup: .venv/installed

.venv/installed: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Trigen needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt -e '.[cluster,dev]'
	@touch $@

case: setup
	@$(BIN)/trigen run $(ARGS) $(SITE_ARGS)

study: setup
	@$(BIN)/trigen study $(ARGS)

export: setup
	@set -e; folder=$$($(BIN)/trigen run --where $(SITE_ARGS)); \
	test -f "$$folder/summary.json" || $(BIN)/trigen run $(SITE_ARGS); \
	mkdir -p results/exports; \
	$(BIN)/trigen export "$$folder" --point "$(POINT)" --format "$(FORMAT)" \
		--out results/exports $(ARGS)

paper: setup
	@$(BIN)/python papers/reproduce.py "$(NAME)" $(ARGS)

papers: setup
	@$(BIN)/python papers/reproduce.py all $(ARGS)

bench: setup
	@$(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt -e '.[bench]'
	$(BIN)/python benchmarks/bench.py $(ARGS)

docs: setup
	$(BIN)/python tools/key_reference.py

test: setup
	$(BIN)/pytest -q -n 2 $(ARGS)

# mypy cannot follow the editable install's folder map, so it reads a folder of links.
lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	@rm -rf build/typecheck/trigen && mkdir -p build/typecheck/trigen
	@for part in api/*.py* api/py.typed $(PACKAGES); do ln -s ../../../$$part build/typecheck/trigen; done
	cd build/typecheck && MYPYPATH=. ../../$(BIN)/mypy --config-file ../../pyproject.toml -p trigen
