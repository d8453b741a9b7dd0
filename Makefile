PYTHON ?= python3
VENV ?= .venv
# Many tests start a process, and each would compile the source to bytecode again.
unexport PYTHONDONTWRITEBYTECODE
BIN := $(VENV)/bin
QUICK ?= nx_congest tests/test_layout.py tests/files tests/graph tests/simulator/model tests/simulator/engine \
	tests/command/test_command.py tests/lab/test_own_protocols.py

.PHONY: demo quick test types pytest docs bench bounds pictures clean

demo: $(VENV)/with-demo
	$(BIN)/python docs/examples/backbone_backups.py
	@echo
	$(BIN)/python docs/examples/backbone_files.py build
	$(BIN)/nx-congest report build/germany50.graphml --demands build/traffic.csv -o build/report.html

# Without the compiler, on the tests that are quick as plain Python.
quick: $(VENV)/with-test
	$(BIN)/ruff check .
	NUMBA_DISABLE_JIT=1 $(BIN)/pytest -q -n 2 --dist worksteal $(QUICK)

test: $(VENV)/with-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(MAKE) -j 2 types pytest

# Side by side, since mypy alone would leave a core idle.
types: $(VENV)/with-test
	$(BIN)/mypy

pytest: $(VENV)/with-test
	$(BIN)/pytest -q -n 2 --dist worksteal

docs: $(VENV)/with-docs
	$(BIN)/sphinx-build -W --keep-going -q docs docs/_build

bench: $(VENV)/with-bench $(VENV)-pydistsim/ready
	$(BIN)/python -m benchmarks.speed --pydistsim $(VENV)-pydistsim/bin/python

bounds: $(VENV)/with-bench
	$(BIN)/python -m benchmarks.bounds

pictures: $(VENV)/with-docs $(VENV)/with-test
	MPLBACKEND=Agg $(BIN)/python tests/pages.py
	$(BIN)/python docs/examples/pictures.py docs/images
	$(BIN)/python docs/examples/set_disjointness.py docs/images
	$(BIN)/python docs/examples/backbone_files.py build
	$(BIN)/nx-congest report build/germany50.graphml --demands build/traffic.csv -o build/report.html
	$(BIN)/python tests/browser.py build/report.html docs/images/report.png
	$(BIN)/python tests/browser.py "build/two_trees.html#round=24&node=2" docs/images/replay.png

clean:
	rm -rf $(VENV) $(VENV)-pydistsim build *.egg-info docs/_build docs/generated

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/with-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e ".[$*]"
	@touch $@

# PyDistSim pins an older NetworkX, so it cannot share the environment.
$(VENV)-pydistsim/ready:
	$(PYTHON) -m venv $(VENV)-pydistsim
	$(VENV)-pydistsim/bin/python -m pip install -q "pydistsim>=2.1"
	@touch $@
