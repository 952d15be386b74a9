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
PACKAGES := cases models solvers postprocess workflows app cli

.PHONY: product setup app case study export paper papers bench docs test test-slow lint tryout

product: .venv/has-product

setup: .venv/has-tools

.venv/has-product: pyproject.toml constraints.txt
	@$(PYTHON) tools/set_up.py
	@touch $@

.venv/has-tools: pyproject.toml constraints.txt
	@$(PYTHON) tools/set_up.py cluster dev
	@touch .venv/has-product $@

app: product
	@$(BIN)/trigen app sites $(ARGS)

case: product
	@$(BIN)/trigen run $(ARGS) $(SITE_ARGS)

study: product
	@$(BIN)/trigen study $(ARGS)

export: product
	@set -e; folder=$$($(BIN)/trigen run --where $(SITE_ARGS)); \
	test -f "$$folder/summary.json" || $(BIN)/trigen run $(SITE_ARGS); \
	mkdir -p results/exports; \
	$(BIN)/trigen export "$$folder" --point "$(POINT)" --format "$(FORMAT)" \
		--out results/exports $(ARGS)

paper: product
	@$(BIN)/python papers/reproduce.py "$(NAME)" $(ARGS)

papers: product
	@$(BIN)/python papers/reproduce.py all $(ARGS)

bench: setup
	@$(PYTHON) tools/set_up.py bench
	$(BIN)/python benchmarks/bench.py $(ARGS)

docs: product
	$(BIN)/python tools/key_reference.py

test: setup
	$(BIN)/pytest -q -n 2 -m "not slow" $(ARGS)

test-slow: setup
	$(BIN)/pytest -q -n 2 -m slow $(ARGS)

# mypy cannot follow the editable install's folder map, so it reads a folder of links.
# As win32, it refuses whatever the standard library lacks there.
lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	@rm -rf build/typecheck/trigen && mkdir -p build/typecheck/trigen
	@for part in api/*.py* api/py.typed $(PACKAGES); do ln -s ../../../$$part build/typecheck/trigen; done
	cd build/typecheck && for system in linux win32; do MYPYPATH=. ../../$(BIN)/mypy -p trigen \
		--config-file ../../pyproject.toml --platform $$system --cache-dir $$system || exit; done

tryout:
	$(PYTHON) tools/try_as_user.py $(ARGS)
