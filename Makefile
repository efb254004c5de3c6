PYTHON ?= python3
BIN := .venv/bin
# A worker for each core, so BLAS needs no threads of its own. conftest.py makes the groups.
PYTEST := OPENBLAS_NUM_THREADS=1 PYTHONDONTWRITEBYTECODE= $(BIN)/python -m pytest -n auto --dist loadgroup --no-loadscope-reorder

.PHONY: run lab test quick lint bench docs

# Options go in ARGS, as in: make run ARGS="line.sgy --port 8000"
run: .venv/with-notebook
	$(BIN)/hoswidgets serve $(ARGS)

lab: .venv/with-notebook
	$(BIN)/jupyter lab notebooks

test: .venv/with-dev
	$(PYTEST) $(ARGS)

# All but the browser, the notebooks and the tests over many random cases.
quick: .venv/with-dev
	$(PYTEST) -m "not slow" --ignore tests/browser hoswidgets tests $(ARGS)

lint: .venv/with-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/with-dev .venv/with-bench
	$(BIN)/python -m benchmarks.speed $(ARGS)

# Rewrites the generated tables of docs/methods.md and docs/comparison.md.
docs: .venv/with-dev
	$(BIN)/python -m benchmarks.options
	$(BIN)/python -m benchmarks.methods

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/with-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	touch $@
