PYTHON ?= python3
BIN := .venv/bin
# A worker for each core, so BLAS needs no threads of its own. conftest.py makes the groups.
PYTEST := OPENBLAS_NUM_THREADS=1 PYTHONDONTWRITEBYTECODE= $(BIN)/python -m pytest -n auto --dist loadgroup --no-loadscope-reorder
QUICK := -m "not slow" --ignore tests/browser hoswidgets tests

.PHONY: run lab test quick floors lint bench docs

# Options go in ARGS, as in: make run ARGS="line.sgy --port 8000"
run: .venv/with-notebook
	$(BIN)/hoswidgets serve $(ARGS)

lab: .venv/with-notebook
	$(BIN)/jupyter lab --allow-root notebooks

test: .venv/with-dev
	$(PYTEST) $(ARGS)

# All but the browser, the notebooks and the tests over many random cases.
quick: .venv/with-dev
	$(PYTEST) $(QUICK) $(ARGS)

# The quick tests on the lowest versions that pyproject.toml declares.
floors: .venv-floors/ready
	$(subst $(BIN),.venv-floors/bin,$(PYTEST)) $(QUICK) --override-ini addopts="--doctest-modules --import-mode=importlib" $(ARGS)

.venv-floors/ready: pyproject.toml .ci/floors.py
	$(PYTHON) -m venv --clear .venv-floors
	$(PYTHON) .ci/floors.py > .venv-floors/lowest.txt
	.venv-floors/bin/python -m pip install --quiet --no-compile --constraint .venv-floors/lowest.txt --editable ".[cluster,geo,test]"
	touch $@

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
