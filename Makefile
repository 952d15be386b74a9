PYTHON ?= python3
CITY ?= beijing
BUILDING ?= hotel
POINT ?= recommended
FORMAT ?= nl
ARGS ?=

BIN := .venv/bin
PACKAGES := cases models solvers postprocess cli

.PHONY: setup case study export test lint

setup: .venv/installed

.venv/installed: pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Trigen needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt -e '.[cluster,dev]'
	@touch $@

case: setup
	@$(BIN)/trigen run "$(CITY)-$(BUILDING)" $(ARGS)

study: setup
	@$(BIN)/trigen study $(ARGS)

export: setup
	@test -f "results/$(CITY)-$(BUILDING)/summary.json" || $(BIN)/trigen run "$(CITY)-$(BUILDING)"
	@mkdir -p results/exports
	@$(BIN)/trigen export "results/$(CITY)-$(BUILDING)" --point "$(POINT)" --format "$(FORMAT)" \
		--out results/exports $(ARGS)

test: setup
	$(BIN)/pytest -q -n 2 $(ARGS)

# mypy cannot follow the editable install's folder map, so it reads a folder of links.
lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	@mkdir -p build/typecheck/trigen
	@for package in $(PACKAGES); do ln -sfn ../../../$$package build/typecheck/trigen/$$package; done
	cd build/typecheck && MYPYPATH=. ../../$(BIN)/mypy --config-file ../../pyproject.toml -p trigen
