PYTHON ?= python3
BIN := .venv/bin
PYTEST := $(BIN)/pytest -n auto --dist loadgroup --max-worker-restart 0
EXAMPLE := queries/museum

# The tests start Python many times, and each would compile the package again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-slow test-large test-install lint docs bench bench-large

demo: .venv/base.installed
	@cat $(EXAMPLE)/question.rq
	@printf '\nWhat the data states:\n\n'
	@$(BIN)/rdfrr query $(EXAMPLE)/question.rq -d $(EXAMPLE)/museum.ttl --entailment none --format table
	@printf '\nWith the ontology and the rules:\n\n'
	@$(BIN)/rdfrr query $(EXAMPLE)/question.rq -d $(EXAMPLE)/museum.ttl -r $(EXAMPLE)/rules.n3 --format table

test: .venv/test.installed
	$(PYTEST)

test-slow: export HYPOTHESIS_PROFILE ?= seeded
test-slow: .venv/test.installed
	$(PYTEST) -m '(slow or random or hypothesis) and not large'

test-large: .venv/test.installed
	$(PYTEST) -m large

test-install:
	tests/install/run 3.11 3.13

lint: .venv/lint.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict rdfrr_store
	$(BIN)/lint-imports

docs: .venv/docs.installed
	$(BIN)/mkdocs build --strict

bench: .venv/bench.installed
	$(BIN)/pytest bench --write-docs

bench-large: .venv/bench.installed
	$(BIN)/pytest bench -m slow --write-docs

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/base.installed: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable .
	@touch $@

.venv/%.installed: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable '.[$*]'
	@touch $@
